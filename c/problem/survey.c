/* The scales of a problem's data. They are quantiles, so that a few huge entries do not move
 * them. */
#include "problem/problem.h"
#include "prox/select.h"

/* A typical size errs on the small side, where the stopping test gets stricter. */
#define TYPICAL 0.25

/* Data that has been computed holds numbers such as 1e-16 in the place of 0. They are known by
 * their ratio to the largest, and by this size, without which the rest would be noise beside a
 * bound such as 1e20. */
#define LARGEST_NOISE 1e-11

/* A quantile needs no more than a sample of this size. */
enum { SAMPLE = 4096 };

double peas_quantile(size_t n, double *x, double share) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        double entry = x[count] = x[i];
        count += (entry > 0) & (entry < INFINITY);
    }
    if (count > SAMPLE) {
        for (size_t i = 0; i < SAMPLE; i++)
            x[i] = x[i * count / SAMPLE];
        count = SAMPLE;
    }
    return count == 0 ? 0 : peas_select(count, x, count - (size_t)(share * (double)(count - 1)));
}

double *peas_without_noise(size_t n, double *sizes, double largest) {
    double noise = peas_min(LARGEST_NOISE, PEAS_ROUNDING * largest);
    for (size_t i = 0; i < n; i++)
        sizes[i] = sizes[i] > noise ? sizes[i] : 0;
    return sizes;
}

static double *describe(peas_problem *problem, peas_datum datum) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        peas_describe(term->g, datum, term->point);
    }
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    return datum == PEAS_CURVATURE_SIZE
               ? problem->points
               : peas_without_noise(length, problem->points, peas_largest(length, problem->points));
}

static double count_nonzeros(size_t n, const double *x) {
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        count += x[i] != 0;
    return (double)count;
}

void peas_survey(peas_problem *problem) {
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    peas_make_pairs(problem);
    double *slopes = peas_workspace(problem->context, &problem->slopes, problem->size);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_ABSOLUTE, describe(problem, PEAS_SLOPE_SIZE),
                       slopes);
    double *copy = length < problem->size ? peas_scratch(problem, 0) : problem->points;
    peas_copy(problem->size, slopes, copy);
    problem->typical_multiplier = peas_quantile(problem->size, copy, TYPICAL);
    problem->typical_point = peas_quantile(length, describe(problem, PEAS_POINT_SIZE), TYPICAL);
    if (problem->admm_step > 0)
        return;
    double curvature = peas_quantile(length, describe(problem, PEAS_CURVATURE_SIZE), TYPICAL);
    /* A step is a ratio of norms, so each typical size counts as often as it occurs. */
    double points = count_nonzeros(length, describe(problem, PEAS_POINT_SIZE));
    double ratio = curvature > 0 ? 1 / curvature
                                 : problem->typical_point / problem->typical_multiplier *
                                       sqrt(points / count_nonzeros(problem->size, slopes));
    problem->admm_step = isnormal(ratio) ? ratio : 1;
}
