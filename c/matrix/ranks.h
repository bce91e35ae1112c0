/* Ranks of a column, and what two columns of ranks have in common. NaN is a missing value, and tied
 * values get their mean rank. Each function takes O(n log n) operations at most, on the rows where
 * both columns are observed, and needs a `room` of PEAS_RANK_ROOM(n) doubles. */
#ifndef PEAS_RANKS_H
#define PEAS_RANKS_H

#include <stddef.h>

#define PEAS_RANK_ROOM(n) (3 * (size_t)(n) + 128)

void peas_rank(int n, const double *x, double *ranks, void *room);

/* out = the ranks of x on the shared rows, and NaN elsewhere. This takes n + 2 ints of room. */
void peas_rank_shared(int n, const double *x, const double *y, double *out, void *room);

/* Counts of pairs of rows. */
typedef struct {
    double score;              /* the concordant less the discordant */
    double untied_x, untied_y; /* those that differ in that column */
} peas_concordance;

peas_concordance peas_count_concordant(int n, const double *x, const double *y, void *room);

#endif
