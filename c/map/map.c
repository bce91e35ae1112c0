#include "map/kinds.h"
#include "matrix/vector.h"

void *peas_map_new(peas_map base, size_t size) {
    peas_map *map = peas_object(base.context, size);
    *map = base;
    return map;
}

static void form_by_columns(peas_map *a, double *unit, double *out, size_t stride) {
    for (size_t j = 0; j < a->inputs; j++) {
        a->context->poll(a->context);
        unit[j] = 1;
        peas_apply(a, PEAS_PLAIN, unit, out + j * stride);
        unit[j] = 0;
    }
}

static void form_by_rows(peas_map *a, double *unit, double *out, size_t stride) {
    double *row = peas_doubles(a->context, a->inputs);
    for (size_t i = 0; i < a->outputs; i++) {
        a->context->poll(a->context);
        peas_fill(a->inputs, 0, row);
        unit[i] = 1;
        peas_adjoint(a, PEAS_PLAIN, unit, row);
        unit[i] = 0;
        for (size_t j = 0; j < a->inputs; j++)
            out[i + j * stride] += row[j];
    }
}

void peas_form(peas_map *a, double *out, size_t stride) {
    if (a->class->form) {
        a->class->form(a, out, stride);
        return;
    }
    size_t shorter = a->inputs <= a->outputs ? a->inputs : a->outputs;
    double *unit = peas_doubles(a->context, shorter);
    peas_fill(shorter, 0, unit);
    (shorter == a->inputs ? form_by_columns : form_by_rows)(a, unit, out, stride);
}

void peas_nonzeros(peas_map *a, bool adjoint, const peas_triplets *b, peas_triplets *out) {
    if (a->class->nonzeros) {
        a->class->nonzeros(a, adjoint, b, out);
        return;
    }
    size_t length = adjoint ? a->inputs : a->outputs, count = peas_input_count(a, adjoint, b);
    double *column = peas_object(a->context, (a->inputs + a->outputs) * sizeof *column),
           *unit = column + length;
    out->full |= (double)count * (double)length > (double)out->most;
    for (size_t k = 0; k < count && !out->full; k++) {
        peas_triplet input = peas_input(b, k);
        a->context->poll(a->context);
        peas_fill(length, 0, column);
        unit[input.row] = input.value;
        (adjoint ? peas_adjoint : peas_apply)(a, PEAS_PLAIN, unit, column);
        unit[input.row] = 0;
        for (size_t i = 0; i < length; i++)
            peas_append(out, i, input.col, column[i]);
    }
}
