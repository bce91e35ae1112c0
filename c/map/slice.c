/* A map on a stretch of the input, such as one variable among several. */
#include "map/kinds.h"

typedef struct {
    peas_map base;
    peas_map *part;
    size_t offset;
} slice;

static void apply(peas_map *self, peas_view view, const double *x, double *out) {
    const slice *s = (slice *)self;
    peas_apply(s->part, view, x + s->offset, out);
}

static void adjoint(peas_map *self, peas_view view, const double *y, double *out) {
    const slice *s = (slice *)self;
    peas_adjoint(s->part, view, y, out + s->offset);
}

static void form(peas_map *self, double *out, size_t stride) {
    const slice *s = (slice *)self;
    peas_form(s->part, out + s->offset * stride, stride);
}

static void nonzeros(peas_map *self, bool adjoint, const peas_triplets *b, peas_triplets *out) {
    const slice *s = (slice *)self;
    peas_triplets part = {self->context, .most = out->most};
    size_t first = out->count;
    for (size_t k = 0; b && !adjoint && k < b->count; k++)
        if (b->entries[k].row - s->offset < s->part->inputs)
            peas_append(&part, b->entries[k].row - s->offset, b->entries[k].col,
                        b->entries[k].value);
    peas_nonzeros(s->part, adjoint, b && !adjoint ? &part : b, out);
    for (size_t k = first; (adjoint || !b) && k < out->count; k++)
        *(adjoint ? &out->entries[k].row : &out->entries[k].col) += (int)s->offset;
}

peas_map *peas_slice_map(peas_map *part, size_t offset, size_t inputs) {
    static const peas_map_class class = {apply, adjoint, form, nonzeros};
    if (part->inputs == inputs)
        return part;
    peas_map base = {&class, part->context, inputs, part->outputs, part->cost};
    slice *s = peas_map_new(base, sizeof *s);
    *s = (slice){base, part, offset};
    return &s->base;
}
