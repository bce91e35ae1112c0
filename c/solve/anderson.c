#include "solve/anderson.h"

#include <math.h>

#include "matrix/vector.h"

enum { MEMORY = PEAS_ANDERSON_MEMORY };

/* Solves (gram + ridge I) weights = weights by elimination; the matrix is positive definite. */
static void fit(const peas_anderson *anderson, int count, double *weights) {
    double a[MEMORY][MEMORY];
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            a[i][j] = anderson->gram[i][j] + (i == j ? 1e-10 : 0);
    for (int k = 0; k < count; k++)
        for (int i = 0; i < count; i++) {
            double factor = i == k ? 0 : a[i][k] / a[k][k];
            for (int j = k; j < count; j++)
                a[i][j] -= factor * a[k][j];
            weights[i] -= factor * weights[k];
        }
    for (int i = 0; i < count; i++)
        weights[i] /= a[i][i];
}

/* Stores the differences to the last point. False if the residual has not changed. */
static bool remember(peas_anderson *anderson, const double *plain, const double *r, int count) {
    size_t n = anderson->size;
    int slot = (anderson->seen - 1) % MEMORY;
    double *residuals = peas_workspace(anderson->context, &anderson->residuals[slot], n);
    double *plains = peas_workspace(anderson->context, &anderson->plains[slot], n);
    double scale = 1 / peas_distance(n, r, anderson->residual);
    if (!isfinite(scale))
        return false;
    peas_combine(n, scale, r, -scale, anderson->residual, residuals);
    peas_combine(n, scale, plain, -scale, anderson->plain, plains);
    anderson->lengths[slot] = peas_norm(n, plains);
    for (int i = 0; i < count; i++)
        anderson->gram[i][slot] = anderson->gram[slot][i] =
            peas_dot(n, anderson->residuals[i], residuals);
    return true;
}

bool peas_anderson_step(peas_anderson *anderson, double *z, const double *r) {
    size_t n = anderson->size;
    int count = anderson->seen < MEMORY ? anderson->seen : MEMORY;
    peas_combine(n, 1, z, 1, r, z);
    if (count > 0 && !remember(anderson, z, r, count))
        count = anderson->seen = 0;
    peas_copy(n, z, peas_workspace(anderson->context, &anderson->plain, n));
    peas_copy(n, r, peas_workspace(anderson->context, &anderson->residual, n));
    anderson->seen++;

    double weights[MEMORY], jump = 0;
    for (int i = 0; i < count; i++)
        weights[i] = peas_dot(n, anderson->residuals[i], r);
    fit(anderson, count, weights);
    for (int i = 0; i < count; i++)
        jump += fabs(weights[i]) * anderson->lengths[i];
    /* Where the residual is flat, the fit can send z arbitrarily far without making it worse. */
    if (count == 0 || !(jump <= 1e4 * peas_norm(n, r)))
        return false;
    for (int i = 0; i < count; i++)
        peas_combine(n, 1, z, -weights[i], anderson->plains[i], z);
    return true;
}
