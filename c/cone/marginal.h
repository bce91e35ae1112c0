/* Partial traces of real or folded matrices. */
#ifndef PEAS_MARGINAL_H
#define PEAS_MARGINAL_H

#include "cone/cone.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* With `adjoint`, whole += I ⊗ part ⊗ I. Otherwise, part = the marginal of whole. */
static inline void peas_trace_out(peas_marginal m, bool adjoint, double *whole, double *part) {
    int n = m.outer * m.kept * m.inner;
    peas_fill(adjoint ? 0 : peas_index(m.kept, 0, m.kept), 0, part);
    for (int copy = 0; copy < m.outer * m.inner; copy++) {
        int first = copy / m.inner * m.kept * m.inner + copy % m.inner;
        for (int j = 0; j < m.kept; j++)
            for (int i = 0; i < m.kept; i++) {
                double *large = whole + peas_index(n, first + i * m.inner, first + j * m.inner),
                       *small = part + peas_index(m.kept, i, j);
                *(adjoint ? large : small) += *(adjoint ? small : large);
            }
    }
}

#endif
