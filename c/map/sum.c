/* A sum of maps. It needs no workspace, since every map adds to its output. */
#include "map/kinds.h"

typedef struct {
    peas_map base;
    size_t count;
    peas_map **parts;
} sum;

static void apply(peas_map *self, peas_view view, const double *x, double *out) {
    const sum *s = (sum *)self;
    for (size_t k = 0; k < s->count; k++)
        peas_apply(s->parts[k], view, x, out);
}

static void adjoint(peas_map *self, peas_view view, const double *y, double *out) {
    const sum *s = (sum *)self;
    for (size_t k = 0; k < s->count; k++)
        peas_adjoint(s->parts[k], view, y, out);
}

static void form(peas_map *self, double *out, size_t stride) {
    const sum *s = (sum *)self;
    for (size_t k = 0; k < s->count; k++)
        peas_form(s->parts[k], out, stride);
}

static void nonzeros(peas_map *self, bool adjoint, const peas_triplets *b, peas_triplets *out) {
    const sum *s = (sum *)self;
    for (size_t k = 0; k < s->count; k++)
        peas_nonzeros(s->parts[k], adjoint, b, out);
}

peas_map *peas_sum_map(peas_context *context, size_t inputs, size_t outputs, size_t count,
                       peas_map **parts) {
    static const peas_map_class class = {apply, adjoint, form, nonzeros};
    if (count == 1)
        return parts[0];
    peas_map base = {&class, context, inputs, outputs, 0};
    for (size_t k = 0; k < count; k++)
        base.cost += parts[k]->cost;
    sum *s = peas_map_new(base, sizeof *s);
    *s = (sum){base, count, parts};
    return &s->base;
}
