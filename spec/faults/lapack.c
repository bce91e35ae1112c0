/* Loaded globally before peas, this stands in front of LAPACKE, to make calls fail, and of peas's
 * singular value decomposition, to press Ctrl-C at an exact point inside C. It is also the module
 * `lapack`, which says when. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <lapacke.h>
#include <math.h>
#include <signal.h>

#include <lauxlib.h>

static struct {
    lua_Integer calls, first, last;
    int info;
} plan;

/* Defines a routine that calls the real one. A failure then ruins the first entry of `output`. */
#define ROUTINE(name, output, arguments, ...)                                                      \
    int LAPACKE_##name##_work(int layout, __VA_ARGS__) {                                           \
        __typeof__(LAPACKE_##name##_work) *real =                                                  \
            dlsym(dlopen("liblapacke.so.3", RTLD_LAZY), "LAPACKE_" #name "_work");                 \
        int info = real arguments;                                                                 \
        if (++plan.calls < plan.first || plan.calls > plan.last)                                   \
            return info;                                                                           \
        (output)[0] = NAN;                                                                         \
        return plan.info;                                                                          \
    }

ROUTINE(dgesdd, s, (layout, jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, iwork), char jobz,
        int m, int n, double *a, int lda, double *s, double *u, int ldu, double *vt, int ldvt,
        double *work, int lwork, int *iwork)
ROUTINE(dgesvd, s, (layout, jobu, jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork), char jobu,
        char jobvt, int m, int n, double *a, int lda, double *s, double *u, int ldu, double *vt,
        int ldvt, double *work, int lwork)
ROUTINE(dgeqlf, a, (layout, m, n, a, lda, tau, work, lwork), int m, int n, double *a, int lda,
        double *tau, double *work, int lwork)
ROUTINE(dorgql, a, (layout, m, n, k, a, lda, tau, work, lwork), int m, int n, int k, double *a,
        int lda, const double *tau, double *work, int lwork)
ROUTINE(dpotrf, a, (layout, uplo, n, a, lda), char uplo, int n, double *a, int lda)
ROUTINE(dpotri, a, (layout, uplo, n, a, lda), char uplo, int n, double *a, int lda)
ROUTINE(dsteqr, d, (layout, compz, n, d, e, z, ldz, work), char compz, int n, double *d, double *e,
        double *z, int ldz, double *work)
ROUTINE(dsytrd, d, (layout, uplo, n, a, lda, d, e, tau, work, lwork), char uplo, int n, double *a,
        int lda, double *d, double *e, double *tau, double *work, int lwork)
ROUTINE(dgeequb, r, (layout, m, n, a, lda, r, c, rowcnd, colcnd, amax), int m, int n,
        const double *a, int lda, double *r, double *c, double *rowcnd, double *colcnd,
        double *amax)
ROUTINE(dgetrf, a, (layout, m, n, a, lda, ipiv), int m, int n, double *a, int lda, int *ipiv)
ROUTINE(dgecon, rcond, (layout, norm, n, a, lda, anorm, rcond, work, iwork), char norm, int n,
        const double *a, int lda, double anorm, double *rcond, double *work, int *iwork)
ROUTINE(dgetrs, b, (layout, trans, n, nrhs, a, lda, ipiv, b, ldb), char trans, int n, int nrhs,
        const double *a, int lda, const int *ipiv, double *b, int ldb)

typedef lapack_complex_double number;
ROUTINE(zgesdd, s, (layout, jobz, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, rwork, iwork),
        char jobz, int m, int n, number *a, int lda, double *s, number *u, int ldu, number *vt,
        int ldvt, number *work, int lwork, double *rwork, int *iwork)
ROUTINE(zgesvd, s, (layout, jobu, jobvt, m, n, a, lda, s, u, ldu, vt, ldvt, work, lwork, rwork),
        char jobu, char jobvt, int m, int n, number *a, int lda, double *s, number *u, int ldu,
        number *vt, int ldvt, number *work, int lwork, double *rwork)
ROUTINE(zgeqlf, a, (layout, m, n, a, lda, tau, work, lwork), int m, int n, number *a, int lda,
        number *tau, number *work, int lwork)
ROUTINE(zungql, a, (layout, m, n, k, a, lda, tau, work, lwork), int m, int n, int k, number *a,
        int lda, const number *tau, number *work, int lwork)
ROUTINE(zpotrf, a, (layout, uplo, n, a, lda), char uplo, int n, number *a, int lda)
ROUTINE(zhetrd, d, (layout, uplo, n, a, lda, d, e, tau, work, lwork), char uplo, int n, number *a,
        int lda, double *d, double *e, number *tau, number *work, int lwork)
ROUTINE(zgeequb, r, (layout, m, n, a, lda, r, c, rowcnd, colcnd, amax), int m, int n,
        const number *a, int lda, double *r, double *c, double *rowcnd, double *colcnd,
        double *amax)
ROUTINE(zgetrf, a, (layout, m, n, a, lda, ipiv), int m, int n, number *a, int lda, int *ipiv)
ROUTINE(zgecon, rcond, (layout, norm, n, a, lda, anorm, rcond, work, rwork), char norm, int n,
        const number *a, int lda, double anorm, double *rcond, number *work, double *rwork)
ROUTINE(zgetrs, b, (layout, trans, n, nrhs, a, lda, ipiv, b, ldb), char trans, int n, int nrhs,
        const number *a, int lda, const int *ipiv, number *b, int ldb)

static lua_Integer countdown;

int peas_spectrum_singular(void *spectrum, const double *x) {
    Dl_info caller;
    dladdr(__builtin_return_address(0), &caller);
    int (*real)(void *, const double *) = dlsym(dlopen(caller.dli_fname, RTLD_LAZY), __func__);
    if (--countdown == 0)
        raise(SIGINT);
    return real(spectrum, x);
}

/* interrupt(n) presses Ctrl-C in the n-th coming decomposition. Returns how many have followed the
 * last press. */
static int interrupt(lua_State *L) {
    lua_pushinteger(L, -countdown);
    countdown = luaL_checkinteger(L, 1);
    return 1;
}

/* fail(first, last, info) makes those of the coming calls return `info`. Returns the number of
 * calls since the last plan. */
static int fail(lua_State *L) {
    plan.first = luaL_checkinteger(L, 1);
    plan.last = luaL_checkinteger(L, 2);
    plan.info = (int)luaL_checkinteger(L, 3);
    lua_pushinteger(L, plan.calls);
    plan.calls = 0;
    return 1;
}

int luaopen_lapack(lua_State *L) {
    static const luaL_Reg functions[] = {{"fail", fail}, {"interrupt", interrupt}, {NULL, NULL}};
    luaL_newlib(L, functions);
    return 1;
}
