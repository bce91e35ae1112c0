#include "ode/ode.h"

#include <cvode/cvode.h>
#include <math.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "ode/vector.h"

#if SUNDIALS_VERSION_MAJOR < 6 || !defined(SUNDIALS_DOUBLE_PRECISION)
#error "peas-flow needs SUNDIALS 6 or 7 in double precision"
#endif

/* CVODE, its Newton method and this file use 18 vectors, and GMRES its dimension and 3 more. */
enum { KRYLOV_DIMENSION = 30, VECTORS = 28 };

struct peas_ode {
    const peas_ode_problem *problem;
    SUNContext context;
    void *cvode;
    N_Vector state, between;
    SUNMatrix matrix;
    SUNLinearSolver solver;
    bool aborted;
};

static double *entries(N_Vector vector) {
    return NV_DATA_S(vector);
}

/* CVODE's convention: 0 is success, it recovers from a positive code, and stops at a negative. */
static int right_hand_side(double time, N_Vector state, N_Vector rates, void *data) {
    peas_ode *ode = data;
    const peas_ode_problem *problem = ode->problem;
    if (ode->aborted)
        return -1;
    if (!peas_ode_is_finite(state))
        return 1;
    peas_ode_code code = problem->rates(problem->owner, time, entries(state), entries(rates));
    ode->aborted = code == PEAS_ODE_ABORTED;
    return ode->aborted ? -1 : code != PEAS_ODE_OK || !peas_ode_is_finite(rates);
}

/* CVODE takes the root of the mean square; these weights make that Σ (‖part‖/tolerance)². */
static int error_weights(N_Vector state, N_Vector weights, void *data) {
    (void)state;
    const peas_ode_problem *problem = ((peas_ode *)data)->problem;
    double *weight = entries(weights);
    for (const peas_ode_part *part = problem->parts; part < problem->parts + problem->count;
         part++) {
        double each = sqrt((double)problem->size) / part->tolerance;
        for (size_t i = 0; i < part->size; i++)
            *weight++ = each;
    }
    return 0;
}

/* The Jacobian times a direction. CVODE's own quotients choose increments by the size of the state,
 * which is far too coarse near a minimiser, where a feedback law is singular. */
static int jacobian_times(N_Vector direction, N_Vector product, double time, N_Vector state,
                          N_Vector rates, void *data, N_Vector work) {
    const peas_ode_problem *problem = ((peas_ode *)data)->problem;
    const double *entry = entries(direction);
    double squares = 0;
    for (const peas_ode_part *part = problem->parts; part < problem->parts + problem->count;
         part++) {
        double inverse = 1 / part->increment;
        for (size_t i = 0; i < part->size; i++, entry++)
            squares += (*entry * inverse) * (*entry * inverse);
    }
    double length = squares > 0 ? 1 / sqrt(squares) : 1;
    int outcome = 1;
    /* At the edge of the domain, the other side may be inside. */
    for (int side = 0; side < 2 && outcome > 0; side++) {
        length = side ? -length : length;
        N_VLinearSum(1, state, length, direction, work);
        outcome = right_hand_side(time, work, product, data);
    }
    if (outcome == 0) {
        N_VLinearSum(1, product, -1, rates, product);
        N_VScale(1 / length, product, product);
    }
    return outcome;
}

/* I − γ J, always with a fresh Jacobian. Under one that is too stiff, as that of α/t soon is,
 * Newton's corrections are small and pass for convergence. */
static int newton_matrix(double time, N_Vector state, N_Vector rates, SUNMatrix matrix,
                         int may_reuse, int *is_fresh, double gamma, void *data, N_Vector unit,
                         N_Vector column, N_Vector work) {
    (void)may_reuse;
    size_t size = ((peas_ode *)data)->problem->size;
    *is_fresh = SUNTRUE;
    N_VConst(0, unit);
    for (size_t j = 0; j < size; j++) {
        entries(unit)[j] = 1;
        int outcome = jacobian_times(unit, column, time, state, rates, data, work);
        if (outcome != 0)
            return outcome;
        N_VLinearSum(1, unit, -gamma, column, column);
        entries(unit)[j] = 0;
        memcpy(SUNDenseMatrix_Column(matrix, (sunindextype)j), entries(column),
               size * sizeof(double));
    }
    return 0;
}

/* The two versions differ in how a context is made, and in how CVODE is kept from printing. */
static bool create(peas_ode *ode) {
#if SUNDIALS_VERSION_MAJOR >= 7
    if (SUNContext_Create(SUN_COMM_NULL, &ode->context) ||
        SUNContext_ClearErrHandlers(ode->context))
        return false;
    ode->cvode = CVodeCreate(CV_BDF, ode->context);
    return ode->cvode != NULL;
#else
    if (SUNContext_Create(NULL, &ode->context))
        return false;
    ode->cvode = CVodeCreate(CV_BDF, ode->context);
    return ode->cvode && !CVodeSetErrFile(ode->cvode, NULL);
#endif
}

static bool attach_linear_solver(peas_ode *ode) {
    sunindextype size = (sunindextype)ode->problem->size;
    if (!ode->problem->dense) {
        ode->solver = SUNLinSol_SPGMR(ode->state, SUN_PREC_NONE, KRYLOV_DIMENSION, ode->context);
        return ode->solver && !CVodeSetLinearSolver(ode->cvode, ode->solver, NULL) &&
               !CVodeSetJacTimes(ode->cvode, NULL, jacobian_times);
    }
    ode->matrix = SUNDenseMatrix(size, size, ode->context);
    ode->solver = ode->matrix ? SUNLinSol_Dense(ode->state, ode->matrix, ode->context) : NULL;
    return ode->solver && !CVodeSetLinearSolver(ode->cvode, ode->solver, ode->matrix) &&
           !CVodeSetLinSysFn(ode->cvode, newton_matrix);
}

static int vector_count(const peas_ode_problem *problem) {
    return VECTORS + (problem->dense ? 0 : KRYLOV_DIMENSION + 3);
}

static bool set_up(peas_ode *ode, const double *start) {
    const peas_ode_problem *problem = ode->problem;
    if (!create(ode))
        return false;
    ode->state = peas_ode_pool(ode + 1, problem->size, vector_count(problem), ode->context);
    if (!ode->state)
        return false;
    ode->between = N_VClone(ode->state);
    memcpy(entries(ode->state), start, problem->size * sizeof(double));
    void *cvode = ode->cvode;
    /* Orders above 2 are unstable for lightly damped oscillations, unless CVODE watches for it. */
    return !CVodeInit(cvode, right_hand_side, 0, ode->state) && !CVodeSetUserData(cvode, ode) &&
           !CVodeWFtolerances(cvode, error_weights) && !CVodeSetStabLimDet(cvode, SUNTRUE) &&
           !CVodeSetMaxHnilWarns(cvode, -1) && !CVodeSetMaxErrTestFails(cvode, 30) &&
           !CVodeSetMaxConvFails(cvode, 50) &&
           (isinf(problem->stop) || !CVodeSetStopTime(cvode, problem->stop)) &&
           attach_linear_solver(ode);
}

size_t peas_ode_bytes(const peas_ode_problem *problem) {
    return sizeof(peas_ode) + peas_ode_pool_bytes(problem->size, vector_count(problem));
}

peas_ode *peas_ode_new(void *block, const peas_ode_problem *problem, const double *start) {
    peas_ode *ode = block;
    *ode = (peas_ode){.problem = problem};
    if (set_up(ode, start))
        return ode;
    peas_ode_free(ode);
    return NULL;
}

void peas_ode_free(peas_ode *ode) {
    if (!ode)
        return;
    CVodeFree(&ode->cvode);
    /* When GMRES cannot allocate a row, SUNDIALS 6 leaves the later ones unset, and frees them. */
    bool krylov = ode->solver && !ode->problem->dense;
    double **rows = krylov ? ((SUNLinearSolverContent_SPGMR)ode->solver->content)->Hes : NULL;
    for (int k = 0; rows && k < KRYLOV_DIMENSION; k++)
        if (!rows[k])
            rows[k + 1] = NULL;
    if (ode->solver)
        SUNLinSolFree(ode->solver);
    if (ode->matrix)
        SUNMatDestroy(ode->matrix);
    if (ode->context)
        SUNContext_Free(&ode->context);
}

peas_ode_code peas_ode_step(peas_ode *ode, double horizon, double *time) {
    int flag = CVode(ode->cvode, horizon, ode->state, time, CV_ONE_STEP);
    if (ode->aborted)
        return PEAS_ODE_ABORTED;
    switch (flag) {
    case CV_FIRST_RHSFUNC_ERR:
    case CV_REPTD_RHSFUNC_ERR:
    case CV_UNREC_RHSFUNC_ERR:
    case CV_RHSFUNC_FAIL:
        return PEAS_ODE_UNDEFINED;
    case CV_TOO_MUCH_ACC:
    case CV_ERR_FAILURE:
        return PEAS_ODE_INACCURATE;
    case CV_CONV_FAILURE:
    case CV_LSETUP_FAIL:
    case CV_LSOLVE_FAIL:
        return PEAS_ODE_NO_CONVERGENCE;
    case CV_MEM_FAIL:
    case CV_LINIT_FAIL: /* GMRES allocates at the first step */
        return PEAS_ODE_NO_MEMORY;
    default:
        return flag >= 0 ? PEAS_ODE_OK : PEAS_ODE_FAILED;
    }
}

const double *peas_ode_state(peas_ode *ode) {
    return entries(ode->state);
}

const double *peas_ode_interpolate(peas_ode *ode, double time) {
    return CVodeGetDky(ode->cvode, time, 0, ode->between) ? NULL : entries(ode->between);
}

long peas_ode_shortfalls(peas_ode *ode) {
    long count = 0;
    return CVodeGetNumLinConvFails(ode->cvode, &count) ? 0 : count;
}
