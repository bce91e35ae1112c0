/* A composition as a straight-line program. The adjoint runs the same links backwards, as
 * reverse-mode differentiation does. Neither recurses, so the depth has no limit. */
#include "map/kinds.h"
#include "matrix/vector.h"

typedef struct {
    peas_map base;
    size_t count, arrays;
    const peas_link *links;
    size_t *starts, total; /* of the intermediate arrays, in the workspace */
    double *workspace;
} composition;

static double *cleared_workspace(composition *c) {
    peas_fill(c->total, 0, peas_workspace(c->base.context, &c->workspace, c->total));
    return c->workspace;
}

static void apply(peas_map *self, peas_view view, const double *x, double *out) {
    composition *c = (composition *)self;
    double *arrays = cleared_workspace(c);
    for (size_t k = 0; k < c->count; k++) {
        peas_link link = c->links[k];
        peas_apply(link.map, view, link.from ? arrays + c->starts[link.from] : x,
                   link.to ? arrays + c->starts[link.to] : out);
    }
}

static void adjoint(peas_map *self, peas_view view, const double *y, double *out) {
    composition *c = (composition *)self;
    double *arrays = cleared_workspace(c);
    for (size_t k = c->count; k-- > 0;) {
        peas_link link = c->links[k];
        peas_adjoint(link.map, view, link.to ? arrays + c->starts[link.to] : y,
                     link.from ? arrays + c->starts[link.from] : out);
    }
}

/* By itself it runs from its shorter side, since a Kronecker product between a long and a short
 * side would be huge. */
static void nonzeros(peas_map *self, bool adjoint, const peas_triplets *b, peas_triplets *out) {
    const composition *c = (composition *)self;
    bool backwards = b ? adjoint : self->outputs < self->inputs;
    size_t first = out->count;
    peas_triplets *arrays = peas_object(self->context, (c->arrays + 1) * sizeof *arrays);
    for (size_t k = 0; k <= c->arrays; k++)
        arrays[k] = (peas_triplets){self->context, .most = out->most};
    for (size_t k = 0; k < c->count && !out->full; k++) {
        peas_link link = c->links[backwards ? c->count - 1 - k : k];
        size_t from = backwards ? link.to : link.from, to = backwards ? link.from : link.to;
        peas_merge_repeats(&arrays[from]);
        out->full = arrays[from].full;
        peas_nonzeros(link.map, backwards, from ? &arrays[from] : b, to ? &arrays[to] : out);
    }
    for (size_t k = first; backwards != adjoint && k < out->count; k++)
        out->entries[k] =
            (peas_triplet){out->entries[k].col, out->entries[k].row, out->entries[k].value};
}

peas_map *peas_composition(peas_context *context, size_t inputs, size_t outputs, size_t count,
                           const peas_link *links, size_t arrays, const size_t *sizes) {
    static const peas_map_class class = {apply, adjoint, NULL, nonzeros};
    composition *c = peas_map_new((peas_map){&class, context, inputs, outputs, 0}, sizeof *c);
    c->count = count;
    c->arrays = arrays;
    c->links = links;
    c->starts = context->allocate(context, arrays + 1, sizeof(size_t));
    for (size_t k = 1; k <= arrays; k++) {
        c->starts[k] = c->total;
        c->total += sizes[k];
    }
    for (size_t k = 0; k < count; k++)
        c->base.cost += links[k].map->cost;
    return &c->base;
}
