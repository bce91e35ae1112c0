/* A clique tree of a sparse symmetric pattern: sets of rows that cover all its entries, such that
 * the sets which hold any one row form a subtree (Vandenberghe and Andersen, 2015).
 *
 * Each row has a place, and the cliques, parents first, own consecutive places. Their packed
 * matrices follow each other in one array of copies, which repeats the entries that they share. */
#ifndef PEAS_CLIQUE_TREE_H
#define PEAS_CLIQUE_TREE_H

#include "cone/cone.h"

typedef struct {
    int order, shared; /* the first `shared` members are its parent's too, and it owns the rest */
    int *members;      /* rising places */
    int parent;
    int first; /* among the copies */
} peas_tree_clique;

typedef struct {
    peas_context *context;
    int order, count;
    int copies, repeats; /* all of them, and those that a parent has too */
    peas_tree_clique *cliques;
    int *places, *rows; /* the place of each row, and the reverse */
    int *owners;        /* the clique of each place */
} peas_clique_tree;

#define PEAS_EACH_CLIQUE(clique, tree)                                                             \
    for (const peas_tree_clique *(clique) = (tree)->cliques;                                       \
         (clique) < (tree)->cliques + (tree)->count; (clique)++)

/* Each column of `data` is the lower triangle of a matrix of the order, and will be a node of the
 * Schur complement. The cliques are those on which an iteration is expected to cost least. NULL if
 * they would gain little on the whole matrix. */
peas_clique_tree *peas_clique_tree_new(peas_context *context, int order, const peas_sparse *data);

/* The clique's copy of the entry at two places, or −1 if it has none. */
int peas_find_copy(const peas_tree_clique *clique, int p, int q);

/* The packed index of an entry in either triangle. */
static inline size_t peas_packed_pair(int n, int i, int j) {
    return i > j ? peas_packed_index(n, i, j) : peas_packed_index(n, j, i);
}

/* The end of the column that begins at this entry. */
static inline const peas_triplet *peas_column_end(const peas_sparse *a, const peas_triplet *first) {
    const peas_triplet *end = first;
    while (end < a->entries + a->count && end->col == first->col)
        end++;
    return end;
}

#endif
