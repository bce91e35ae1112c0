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
    peas_layout layout = {.earlier = peas_compress(&list, n, n)};
    layout.later = peas_transposed(context, &layout.earlier);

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

/* Counts an entry once, or puts it in its row if the pattern has room by now. */
static void join(peas_compressed *pattern, int *seen, int row, int col) {
    if (row < 0 || row > col || seen[row] == col)
        return;
    seen[row] = col;
    if (pattern->indices)
        pattern->indices[pattern->starts[row + 1]++] = col;
    else
        pattern->starts[row + 2]++;
}

/* It goes by columns, so that each row comes out sorted. */
static void join_all(const peas_quasidefinite *matrix, const peas_plan *plan,
                     const peas_layout *layout, int *seen, peas_compressed *pattern) {
    const peas_compressed *later = &layout->later, *sources = &layout->sources;
    int first = plan->first;
    for (int j = 0; j < pattern->rows; j++) {
        seen[j] = -1;
        join(pattern, seen, j, j);
        PEAS_EACH_ENTRY(at, &layout->earlier, first + j) {
            join(pattern, seen, layout->earlier.indices[at] - first, j);
        }
        PEAS_EACH_ENTRY(s, sources, j) {
            int source = sources->indices[s];
            if (source < matrix->order) {
                for (int at = later->starts[source]; at < (int)sources->values[s]; at++)
                    join(pattern, seen, later->indices[at] - first, j);
                continue;
            }
            const peas_clique *clique = &matrix->cliques[source - matrix->order];
            for (int k = 0; k < clique->count; k++)
                join(pattern, seen, plan->places[clique->nodes[k]] - first, j);
        }
    }
}

peas_compressed peas_core_pattern(peas_context *context, const peas_quasidefinite *matrix,
                                  const peas_plan *plan, const peas_layout *layout) {
    int core = matrix->order - plan->first, *seen = peas_integers(context, core);
    peas_compressed pattern = {core, core, .starts = peas_integers(context, (size_t)core + 2)};
    join_all(matrix, plan, layout, seen, &pattern);
    for (int j = 0; j < core; j++)
        pattern.starts[j + 2] += pattern.starts[j + 1];
    pattern.indices = peas_integers(context, pattern.starts[core + 1]);
    join_all(matrix, plan, layout, seen, &pattern);
    return pattern;
}
