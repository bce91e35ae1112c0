#include "matrix/thin.h"

#include "matrix/machine/parallel.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Columns of factors are short, so they go in pieces with no peeling. The compiler would keep a
 * piece in memory if it were longer than a register of AVX2. */
enum { LANES = 4, LINE = 8 };
typedef double piece
    __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

#define PIECE(x, i) (*(const piece *)((x) + (i)))

/* The parts of a job write to different places, so their number does not change the result. */
typedef struct {
    const peas_sparse *places;
    const double *values;
    int depth;
    const double *left, *right;
    double *out;
} job;

static void run(peas_task *task, job work) {
    peas_parallel(peas_parts(0.25 * (double)work.places->count * work.depth), task, &work);
}

/* Entries lead to rows in no order, so their factors are asked for this many entries ahead. */
enum { AHEAD = 12 };

static inline void fetch_ahead(const peas_sparse *places, size_t k, int depth, const double *x) {
    if (k + AHEAD >= places->count)
        return;
    const double *column = x + peas_index(depth, 0, places->entries[k + AHEAD].row);
    for (int i = 0; i <= depth && i <= 4 * LINE; i += LINE)
        __builtin_prefetch(column + i);
}

PEAS_VECTORIZED static void residual(void *shared, peas_part part) {
    const job self = *(job *)shared;
    const peas_sparse *places = self.places;
    int depth = self.depth;
    size_t end = peas_part_end(part, places->count);
    for (size_t k = peas_part_first(part, places->count); k < end; k++) {
        const double *x = self.left + peas_index(depth, 0, places->entries[k].row);
        const double *y = self.right + peas_index(depth, 0, places->entries[k].col);
        fetch_ahead(places, k, depth, self.left);
        piece low = {0}, high = {0};
        double rest = 0;
        int i = 0;
        for (; i + LINE <= depth; i += LINE) {
            low += PIECE(x, i) * PIECE(y, i);
            high += PIECE(x, i + LANES) * PIECE(y, i + LANES);
        }
        for (; i < depth; i++)
            rest += x[i] * y[i];
        low += high;
        self.out[k] = self.values[k] - (rest + ((low[0] + low[2]) + (low[1] + low[3])));
    }
}

void peas_thin_residual(const peas_sparse *places, const double *values, int depth,
                        const double *left, const double *right, double *out) {
    run(residual, (job){places, values, depth, left, right, out});
}

/* total += weight x */
static inline void add(int depth, double weight, const double *x, double *total) {
    int i = 0;
    for (; i + LINE <= depth; i += LINE) {
        *(piece *)(total + i) += weight * PIECE(x, i);
        *(piece *)(total + i + LANES) += weight * PIECE(x, i + LANES);
    }
    for (; i < depth; i++)
        total[i] += weight * x[i];
}

/* The first entry of the column that entry k lies in. */
static size_t column_start(const peas_sparse *places, size_t k) {
    return k < places->count ? peas_sparse_rank(places, 0, places->entries[k].col) : k;
}

/* out += left R. Up to GROUP entries of a column are added at once, which saves loads and stores.
 */
PEAS_VECTORIZED static void gather(void *shared, peas_part part) {
    enum { GROUP = 4 };
    const job self = *(job *)shared;
    const peas_sparse *places = self.places;
    const peas_triplet *entries = places->entries;
    const double *x = self.left;
    int depth = self.depth;
    size_t end = column_start(places, peas_part_end(part, places->count));
    for (size_t k = column_start(places, peas_part_first(part, places->count)); k < end;) {
        double *total = self.out + peas_index(depth, 0, entries[k].col);
        const double *a = x + peas_index(depth, 0, entries[k].row), *v = self.values + k;
        if (k + GROUP > end || entries[k + GROUP - 1].col != entries[k].col) {
            fetch_ahead(places, k++, depth, x);
            add(depth, *v, a, total);
            continue;
        }
        const double *b = x + peas_index(depth, 0, entries[k + 1].row);
        const double *c = x + peas_index(depth, 0, entries[k + 2].row);
        const double *d = x + peas_index(depth, 0, entries[k + 3].row);
        double va = v[0], vb = v[1], vc = v[2], vd = v[3];
        for (int member = 0; member < GROUP; member++)
            fetch_ahead(places, k++, depth, x);
        int i = 0;
        for (; i + LANES <= depth; i += LANES)
            *(piece *)(total + i) +=
                (va * PIECE(a, i) + vb * PIECE(b, i)) + (vc * PIECE(c, i) + vd * PIECE(d, i));
        for (; i < depth; i++)
            total[i] += (va * a[i] + vb * b[i]) + (vc * c[i] + vd * d[i]);
    }
}

/* out += right Rᵀ, for a share of the rows of R. */
PEAS_VECTORIZED static void scatter(void *shared, peas_part part) {
    const job self = *(job *)shared;
    const peas_sparse *places = self.places;
    int depth = self.depth;
    size_t first = peas_part_first(part, places->rows);
    size_t rows = peas_part_end(part, places->rows) - first;
    for (size_t k = 0; k < places->count; k++) {
        peas_triplet at = places->entries[k];
        if (k + AHEAD < places->count && places->entries[k + AHEAD].row - first < rows)
            fetch_ahead(places, k, depth, self.out);
        if (at.row - first < rows)
            add(depth, self.values[k], self.right + peas_index(depth, 0, at.col),
                self.out + peas_index(depth, 0, at.row));
    }
}

void peas_thin_product(const peas_sparse *places, const double *values, bool transposed, int depth,
                       const double *x, double *out) {
    run(transposed ? scatter : gather, (job){places, values, depth, x, x, out});
}

void peas_sparse_gram(const peas_sparse *a, double *out) {
    const peas_triplet *end = a->entries + a->count;
    peas_fill(peas_index(a->rows, 0, a->rows), 0, out);
    for (const peas_triplet *upper = a->entries; upper < end; upper++) {
        double *column = out + peas_index(a->rows, 0, upper->row), value = upper->value;
        for (const peas_triplet *lower = upper; lower < end && lower->col == upper->col; lower++)
            column[lower->row] += value * lower->value;
    }
    peas_mirror(a->rows, out);
}
