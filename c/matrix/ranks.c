#include "matrix/ranks.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "matrix/vector.h"

enum { DIGIT_BITS = 8, DIGITS = 64 / DIGIT_BITS, RADIX = 1 << DIGIT_BITS };

/* An integer with the order of the doubles, in which the two zeros are one. */
static uint64_t key_of(double value) {
    uint64_t bits, sign = (uint64_t)1 << 63;
    memcpy(&bits, &value, sizeof bits);
    return bits & sign ? -bits : bits | sign;
}

typedef struct __attribute__((packed, aligned(sizeof(int)))) {
    uint64_t key;
    int row;
} cell;

static int digit(cell c, int place) {
    return (int)(c.key >> (DIGIT_BITS * place)) & (RADIX - 1);
}

static void insertion_sort(int n, cell *cells) {
    for (int k = 1; k < n; k++) {
        cell moving = cells[k];
        int at = k;
        for (; at > 0 && cells[at - 1].key > moving.key; at--)
            cells[at] = cells[at - 1];
        cells[at] = moving;
    }
}

/* Radix sort from the digit at `place` down, which soon has pieces that fit into the cache. */
static void sort(int n, cell *cells, cell *spare, int place) {
    enum { FEW = 48 };
    if (n <= FEW || place < 0) {
        insertion_sort(n, cells);
        return;
    }
    int ends[RADIX + 1] = {0};
    for (int k = 0; k < n; k++)
        ends[digit(cells[k], place) + 1]++;
    for (int d = 0; d < RADIX; d++)
        ends[d + 1] += ends[d];
    for (int k = 0; k < n; k++)
        spare[ends[digit(cells[k], place)]++] = cells[k];
    memcpy(cells, spare, n * sizeof(cell));
    for (int d = 0, first = 0; d < RADIX; first = ends[d++])
        if (ends[d] - first > 1)
            sort(ends[d] - first, cells + first, spare, place - 1);
}

void peas_rank(int n, const double *x, double *ranks, void *room) {
    cell *cells = room;
    int count = 0;
    for (int i = 0; i < n; i++) {
        ranks[i] = NAN;
        if (!isnan(x[i]))
            cells[count++] = (cell){key_of(x[i]), i};
    }
    sort(count, cells, cells + n, DIGITS - 1);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && cells[end].key == cells[first].key)
            end++;
        for (int k = first; k < end; k++)
            ranks[cells[k].row] = (first + 1.0 + end) / 2;
    }
}

/* The whole part of a rank, its level, tells it from all others. below[level] becomes the number of
 * shared rows with a lower one in x. Returns the number of their pairs that differ in it. */
static double tally(int n, const double *x, const double *y, int *below) {
    int64_t untied = 0;
    memset(below, 0, ((size_t)n + 2) * sizeof(int));
    for (int i = 0; i < n; i++)
        if (!isunordered(x[i], y[i]))
            below[(size_t)x[i] + 1]++;
    for (size_t level = 1; level <= (size_t)n; level++) {
        untied += (int64_t)below[level + 1] * below[level];
        below[level + 1] += below[level];
    }
    return (double)untied;
}

void peas_rank_shared(int n, const double *x, const double *y, double *out, void *room) {
    int *below = room;
    tally(n, x, y, below);
    for (int i = 0; i < n; i++)
        out[i] = isunordered(x[i], y[i])
                     ? NAN
                     : (below[(size_t)x[i]] + 1.0 + below[(size_t)x[i] + 1]) / 2;
}

/* Counts levels in a tree with a cache line to a node, which is thus shallow. An entry holds the
 * count of the siblings before it. */
enum { FAN_BITS = 4, FAN = 1 << FAN_BITS };

typedef struct {
    int *tiers[32 / FAN_BITS], height;
} tree;

static tree empty_tree(size_t highest, int *room) {
    tree t = {.height = 0};
    for (; highest > 0; highest >>= FAN_BITS) {
        size_t size = (highest | (FAN - 1)) + 1;
        t.tiers[t.height++] = memset(room, 0, size * sizeof(int));
        room += size;
    }
    return t;
}

static inline int64_t count_below(const tree *t, size_t level) {
    int64_t count = 0;
    for (int tier = 0; tier < t->height; tier++, level >>= FAN_BITS)
        count += t->tiers[tier][level];
    return count;
}

static inline void insert(const tree *t, size_t level) {
    for (int tier = 0, height = t->height; tier < height; tier++, level >>= FAN_BITS) {
        int own = (int)(level % FAN), *node = t->tiers[tier] + (level - own);
#pragma GCC unroll 1
        for (int sibling = 0; sibling < FAN; sibling++)
            node[sibling] += sibling > own;
    }
}

/* The rows are met in the order of x, and the tree counts the earlier ones by their level in y. A
 * run of ties in x enters the tree only when all of it has been counted. */
PEAS_VECTORIZED peas_concordance peas_count_concordant(int n, const double *x, const double *y,
                                                       void *room) {
    enum { AHEAD = 16 };
    int *ends = room, *levels = ends + n + 2;
    double untied_y = tally(n, y, x, ends), untied_x = tally(n, x, y, ends);
    for (int i = 0; i < n; i++)
        if (!isunordered(x[i], y[i]))
            levels[ends[(size_t)x[i]]++] = (int)y[i];
    tree earlier = empty_tree((size_t)n + 1, levels + n);
    int64_t score = 0;
    for (size_t run = 0; run < (size_t)n; run++) {
        for (int k = ends[run]; k < ends[run + 1]; k++) {
            if (k < ends[n] - AHEAD)
                __builtin_prefetch(earlier.tiers[0] + levels[k + AHEAD]);
            int64_t above = ends[run] - count_below(&earlier, (size_t)levels[k] + 1);
            score += count_below(&earlier, levels[k]) - above;
        }
        for (int k = ends[run]; k < ends[run + 1]; k++)
            insert(&earlier, levels[k]);
    }
    return (peas_concordance){(double)score, untied_x, untied_y};
}
