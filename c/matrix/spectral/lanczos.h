#ifndef PEAS_LANCZOS_H
#define PEAS_LANCZOS_H

/* The least eigenvalue of L⁻¹ A L⁻ᵀ by Lanczos's method, to about a per cent of its size or of 1.
 * Only the lower triangles are read, and n is at least 2. `work` holds 2 n² doubles. */
double peas_least_relative_eigenvalue(int n, const double *a, const double *lower, double *work);

#endif
