/* The sparse stage factor (I ⊗ S ⊗ I). Its views are computed entry by entry, and take no memory.
 */
#include "map/kinds.h"
#include "matrix/vector.h"

typedef struct {
    peas_map base;
    double factor;
    peas_sparse matrix;
    size_t outer, inner;
} stage;

/* out += alpha S x. The plain product, which solvers repeat, has a loop of its own. */
static inline void multiply(const stage *s, peas_view view, bool transposed, const double *x,
                            double *restrict out) {
    const peas_triplet *entry = s->matrix.entries, *end = entry + s->matrix.count;
    double alpha = peas_viewed(view, s->factor);
    if (view == PEAS_PLAIN && s->inner == 1) {
        for (; entry < end; entry++)
            out[transposed ? entry->col : entry->row] +=
                alpha * entry->value * x[transposed ? entry->row : entry->col];
        return;
    }
    for (; entry < end; entry++) {
        size_t to = (transposed ? entry->col : entry->row) * s->inner;
        size_t from = (transposed ? entry->row : entry->col) * s->inner;
        double a = alpha * peas_viewed(view, entry->value);
        if (s->inner == 1)
            out[to] += a * x[from];
        else
            peas_combine(s->inner, 1, out + to, a, x + from, out + to);
    }
}

static void apply(peas_map *self, peas_view view, const double *x, double *out) {
    const stage *s = (stage *)self;
    size_t width = self->inputs / s->outer, height = self->outputs / s->outer;
    for (size_t k = 0; k < s->outer; k++)
        multiply(s, view, false, x + k * width, out + k * height);
}

static void adjoint(peas_map *self, peas_view view, const double *y, double *out) {
    const stage *s = (stage *)self;
    size_t width = self->inputs / s->outer, height = self->outputs / s->outer;
    for (size_t k = 0; k < s->outer; k++)
        multiply(s, view, true, y + k * height, out + k * width);
}

static void form(peas_map *self, double *out, size_t stride) {
    const stage *s = (stage *)self;
    for (size_t k = 0; k < s->outer; k++)
        for (size_t at = 0; at < s->matrix.count; at++) {
            peas_triplet entry = s->matrix.entries[at];
            size_t row = (k * s->matrix.rows + entry.row) * s->inner;
            size_t col = (k * s->matrix.cols + entry.col) * s->inner;
            for (size_t i = 0; i < s->inner; i++)
                out[row + i + (col + i) * stride] += s->factor * entry.value;
        }
}

static void nonzeros(peas_map *self, bool adjoint, const peas_triplets *b, peas_triplets *out) {
    const stage *s = (stage *)self;

    peas_sparse a = s->matrix;
    if (adjoint) {
        peas_triplets list = {self->context, .most = a.count};
        for (size_t k = 0; k < a.count; k++)
            peas_append(&list, a.entries[k].col, a.entries[k].row, a.entries[k].value);
        peas_merge_repeats(&list);
        a = (peas_sparse){a.cols, a.rows, list.count, list.entries};
    }
    for (size_t k = 0; k < peas_input_count(self, adjoint, b) && !out->full; k++) {
        peas_triplet input = peas_input(b, k);
        size_t line = input.row / s->inner, top = line / a.cols * a.rows;
        int col = (int)(line % a.cols);
        for (size_t at = peas_sparse_rank(&a, 0, col); at < a.count && a.entries[at].col == col;
             at++)
            peas_append(out, (top + a.entries[at].row) * s->inner + input.row % s->inner, input.col,
                        s->factor * a.entries[at].value * input.value);
    }
}

peas_map *peas_sparse_map(peas_context *context, double factor, size_t outer, const peas_sparse *s,
                          size_t inner) {
    static const peas_map_class class = {apply, adjoint, form, nonzeros};
    size_t copies = outer * inner;
    peas_map base = {&class, context, copies * s->cols, copies * s->rows,
                     (double)copies * (double)s->count};
    stage *map = peas_map_new(base, sizeof *map);
    *map = (stage){base, factor, *s, outer, inner};
    return &map->base;
}
