/* The resolvent of a cocoercive map M is the root of F(z) = z − y + λ M(z). With t = β/(β + λ), the
 * iteration z ← z − t F(z) contracts by 1 − t, and Anderson's method speeds it up. β is estimated
 * from the points that are met. */
#include "solve/anderson.h"
#include "solve/zero.h"

/* Solve k ends at ‖F(z)‖ ≤ σ ‖z − y‖, with σ = ACCURACY/k^DECAY. Errors that are summable in this
 * way keep the proximal point method convergent (Rockafellar, 1976). */
#define ACCURACY 0.25
#define DECAY 1.1
/* A solve that needs more evaluations is tried again with a shorter step. */
enum { MOST_EVALUATIONS = 200 };
/* That step is shorter by at least this factor. The limit on the step rises by it again after a
 * solve that took under this share of the evaluations. */
#define RETREAT 4
/* So many accelerated evaluations alternate with as many plain ones. A short history stagnates on a
 * wide spectrum, and its extrapolations keep exciting the steep directions, which holds β down.
 * Plain steps damp those directions, so that β can grow to suit the flat ones. */
enum { STRETCH = 32 };
/* Differences below this share of their terms are too much rounding to say anything about β. */
#define SIGNIFICANT 1e-7
/* At a smaller cosine between Mx − My and x − y, no usable β exists. */
#define LEAST_COSINE 1e-7

typedef struct {
    double *z, *image; /* a point and M there */
    double misfit;     /* ‖F(z)‖ */
} sample;

typedef struct {
    peas_operator base;
    peas_operator *map;
    double beta;
    double longest; /* step that a solve is expected to manage */
    double solves;
    bool known;          /* `kept` holds a point */
    sample kept, trial;  /* the best point of the last solve, and the one that is tried */
    double *at_y, *work; /* M(y) */
    peas_anderson anderson;
} resolvent;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    return peas_value(((resolvent *)self)->map, x, value);
}

/* The loop asks again for the point that a solve has ended at. */
static peas_code gradient_of(peas_operator *self, const double *x, double *image, double *value) {
    resolvent *f = (resolvent *)self;
    if (!f->known || peas_distance(self->size, x, f->kept.z) != 0)
        return peas_gradient(f->map, x, image, value);
    peas_copy(self->size, f->kept.image, image);
    *value = 0;
    return PEAS_OK;
}

/* Lowers β if the trial point and the kept one disprove it. */
static peas_code check_beta(resolvent *f) {
    size_t n = f->base.size;
    double size = peas_norm(n, f->kept.z), distance = peas_distance(n, f->trial.z, f->kept.z);
    double change = peas_distance(n, f->trial.image, f->kept.image), cosine = 0;
    if (distance <= SIGNIFICANT * size ||
        change <= SIGNIFICANT * (peas_norm(n, f->kept.image) + SIGNIFICANT * size / f->beta))
        return PEAS_OK;
    for (size_t i = 0; i < n; i++)
        cosine += (f->trial.z[i] - f->kept.z[i]) / distance *
                  ((f->trial.image[i] - f->kept.image[i]) / change);
    if (cosine < LEAST_COSINE)
        return PEAS_NOT_COCOERCIVE;
    /* The iteration stays a contraction up to twice the true β. */
    double bound = cosine * distance / change;
    f->beta = f->beta > 1.5 * bound ? bound : f->beta;
    return PEAS_OK;
}

/* Writes F at a sample to `work`, and sets its misfit. */
static void misfit(resolvent *f, const double *y, double step, sample *at) {
    peas_combine(f->base.size, 1, at->z, -1, y, f->work);
    peas_combine(f->base.size, 1, f->work, step, at->image, f->work);
    at->misfit = peas_norm(f->base.size, f->work);
}

/* Leaves the root in `kept`, or gives PEAS_INNER_LIMIT. */
static peas_code solve(resolvent *f, const double *y, double step, int *evaluations) {
    size_t n = f->base.size;
    double sigma = ACCURACY / pow(f->solves, DECAY), value;
    peas_copy(n, y, f->kept.z);
    peas_copy(n, f->at_y, f->kept.image);
    f->known = true;
    f->anderson.seen = 0;
    for (*evaluations = 0; *evaluations < MOST_EVALUATIONS; ++*evaluations) {
        double beta = f->beta, t = 1 / (1 + step / beta);
        misfit(f, y, step, &f->kept);
        double move = t * f->kept.misfit;
        if (f->kept.misfit <= sigma * peas_distance(n, f->kept.z, y) ||
            (*evaluations > 0 && move <= DBL_EPSILON * peas_norm(n, f->kept.z)))
            return PEAS_OK;
        peas_scale(n, -t, f->work, f->work);
        peas_copy(n, f->kept.z, f->trial.z);
        if (*evaluations / STRETCH % 2 == 1)
            f->anderson.seen = 0;
        /* The root may be as far as ‖F‖, which is 1/t plain steps. */
        bool extrapolated = peas_anderson_step(&f->anderson, f->trial.z, f->work, f->kept.misfit);
        if (!peas_all_finite(n, f->trial.z))
            return PEAS_NOT_FINITE;
        f->base.context->poll(f->base.context);
        if (peas_is_late(f->base.context))
            return PEAS_OUT_OF_TIME;
        PEAS_TRY(peas_gradient(f->map, f->trial.z, f->trial.image, &value));
        PEAS_TRY(check_beta(f));
        misfit(f, y, step, &f->trial);
        bool better = f->trial.misfit < f->kept.misfit;
        if (f->beta < beta || !better)
            f->anderson.seen = 0;
        if (better || (!extrapolated && f->beta == beta)) {
            sample spare = f->kept;
            f->kept = f->trial;
            f->trial = spare;
        }
    }
    return PEAS_INNER_LIMIT;
}

static peas_code prox(peas_operator *self, const double *y, double step, double *point,
                      double *value) {
    resolvent *f = (resolvent *)self;
    PEAS_TRY(gradient_of(self, y, f->at_y, value));
    f->solves++;
    /* The map may be flatter here than where β was measured. */
    f->beta *= 2;
    step = peas_min(step, f->longest);
    int evaluations;
    peas_code code;
    while ((code = solve(f, y, step, &evaluations)) == PEAS_INNER_LIMIT && step > f->beta)
        f->longest = step = peas_min(step / RETREAT, sqrt(step) * sqrt(f->beta));
    if (step == f->longest && evaluations < MOST_EVALUATIONS / RETREAT)
        f->longest *= RETREAT;
    self->last.step = step;
    peas_copy(self->size, f->kept.z, point);
    return code;
}

peas_operator *peas_resolvent_of_map(peas_operator *map, double cocoercivity) {
    static const peas_operator_class class = {
        .value = value_of, .prox = prox, .gradient = gradient_of};
    resolvent *f = peas_operator_new(peas_space_of(map), &class, sizeof *f);
    f->map = map;
    f->beta = cocoercivity;
    f->longest = INFINITY;
    f->anderson = peas_anderson_new(map->context, map->size, false);
    double **arrays[] = {&f->kept.z,      &f->kept.image, &f->trial.z,
                         &f->trial.image, &f->at_y,       &f->work};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        peas_buffer(map, arrays[i]);
    return &f->base;
}
