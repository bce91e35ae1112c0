#include "linsys/quasidefinite/plan.h"
#include "matrix/matrix.h"

/* An entry whose value is a number of something, which may be 0. */
static void note(peas_triplets *list, int row, int col, size_t number) {
    list->entries[list->count++] = (peas_triplet){row, col, (double)number};
}

peas_layout peas_lay_out(peas_context *context, const peas_quasidefinite *matrix,
                         const peas_plan *plan) {
    int n = matrix->order;
    size_t members = 0;
    for (int c = 0; c < matrix->clique_count; c++)
        members += matrix->cliques[c].count;
    peas_triplets list = {context, .most = SIZE_MAX};
    peas_make_room(&list, matrix->edges.count + members);
    for (size_t k = 0; k < matrix->edges.count; k++) {
        int a = plan->places[matrix->edges.entries[k].row],
            b = plan->places[matrix->edges.entries[k].col];
        note(&list, a > b ? a : b, a > b ? b : a, k);
    }
    peas_compressed earlier = peas_compress(&list, n, n);
    peas_layout layout = {.later = peas_transposed(context, &earlier)};
    peas_release_compressed(context, &earlier);

    list.count = 0;
    for (int i = plan->leaves; i < plan->first; i++) {
        PEAS_EACH_ENTRY(at, &layout.later, i) {
            note(&list, layout.later.indices[at] - plan->first, i, at);
        }
    }
    for (int c = 0; c < matrix->clique_count; c++)
        for (int k = 0; k < matrix->cliques[c].count; k++)
            note(&list, plan->places[matrix->cliques[c].nodes[k]] - plan->first, n + c, k);
    layout.sources = peas_compress(&list, n - plan->first, n + matrix->clique_count);
    context->release(context, list.entries);
    return layout;
}

/* Lists an entry of a row once. */
static void join(peas_triplets *list, int *seen, int row, int col) {
    if (col >= row && seen[col] != row + 1)
        peas_append(list, row, col, seen[col] = row + 1);
}

peas_compressed peas_core_pattern(peas_context *context, const peas_quasidefinite *matrix,
                                  const peas_plan *plan, const peas_layout *layout) {
    const peas_compressed *later = &layout->later, *sources = &layout->sources;
    int first = plan->first, core = matrix->order - first, *seen = peas_integers(context, core);
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    peas_make_room(&list, matrix->edges.count + core);
    for (int j = 0; j < core; j++) {
        join(&list, seen, j, j);
        PEAS_EACH_ENTRY(at, later, first + j) {
            join(&list, seen, j, later->indices[at] - first);
        }
        PEAS_EACH_ENTRY(s, sources, j) {
            int source = sources->indices[s];
            if (source < matrix->order) {
                for (int at = (int)sources->values[s]; at < later->starts[source + 1]; at++)
                    join(&list, seen, j, later->indices[at] - first);
                continue;
            }
            const peas_clique *clique = &matrix->cliques[source - matrix->order];
            for (int k = 0; k < clique->count; k++)
                join(&list, seen, j, plan->places[clique->nodes[k]] - first);
        }
    }
    peas_compressed pattern = peas_compress(&list, core, core);
    context->release(context, list.entries);
    peas_sort_rows(context, &pattern);
    return pattern;
}
