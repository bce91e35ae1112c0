/* A conic program, as the functions state it: lines of affine expressions, each of which lies in a
 * cone or has a cost. Its unknowns are the entries of the terms' arguments, and any further ones.
 *
 * A function of a vector is stated once, and that serves its spectral lifts too. On eigenvalues,
 * nonnegative means semidefinite, a number stands for its multiple of I, and a sum is a trace. */
#ifndef PEAS_PROGRAM_H
#define PEAS_PROGRAM_H

#include "cone/cone.h"
#include "matrix/complex/complex.h"
#include "matrix/vector.h"

/* What a function sees of a matrix. */
typedef enum { PEAS_ENTRIES, PEAS_EIGENVALUES, PEAS_SINGULAR_VALUES } peas_aspect;

/* A matrix whose entry i is factor · unknown[first + i · stride] + offset[i · stride]. */
typedef struct {
    int first, stride, rows, cols;
    double factor;
    peas_coefficient offset;
    peas_aspect aspect;
    bool packed;      /* only the lower triangle has unknowns */
    bool symmetric;   /* the unknowns of mirrored entries are one */
    peas_field field; /* if not real, this is [Re, −Im; Im, Re] of the matrix that is stored */
    bool doubled;     /* its spectrum has each value twice, and a sum counts it once */
    bool mapped;      /* each use repeats rows of a map, which have several entries */
} peas_operand;

/* Rows of the program. Those of a symmetric matrix are packed as in cone.h. */
typedef struct {
    int first, rows, cols;
    peas_aspect aspect;
    bool doubled;
    double share; /* of what is added to it */
} peas_line;

typedef struct {
    peas_cone_kind kind;
    int order; /* of the cone that begins here, if it has several rows */
    double weight, constant;
} peas_row;

typedef struct {
    peas_triplets entries; /* its limit counts for the rows too */
    peas_row *rows;
    int count, capacity, unknowns;
    int bound; /* the row that costs are subtracted from, while they belong to a constraint */
    peas_recipe *recipe; /* the last one */
    bool refused;        /* a function has no conic form */
} peas_program;

/* The objective is the first row. */
#define PEAS_COST ((peas_line){0, 1, 1, PEAS_ENTRIES, false, 1})

peas_program peas_program_new(peas_context *context, int unknowns, size_t most);

static inline peas_operand peas_constant(double value) {
    return (peas_operand){.rows = 1, .cols = 1, .offset.all = value};
}

/* The vector of `count` entries of x, from `first` on and `stride` apart. */
peas_operand peas_entries_of(peas_operand x, size_t first, size_t count, size_t stride);

/* The spectrum of the matrix that the entries x stand for in a field. */
peas_operand peas_spectrum_of(peas_operand x, peas_aspect aspect, peas_field field);
/* How many entries are stored for x. */
static inline size_t peas_stored(peas_operand x) {
    return (size_t)x.rows * (size_t)x.cols /
           (x.field == PEAS_FOLDED        ? 4
            : x.field == PEAS_INTERLEAVED ? 2
                                          : 1);
}
/* New unknowns in the shape of x. */
peas_operand peas_unknown(peas_program *program, peas_operand like);
/* An operand that equals x, and is cheap to use again. */
peas_operand peas_reusable(peas_program *program, peas_operand x);

/* A new line in the shape of x, which starts as a x. */
peas_line peas_constrain(peas_program *program, peas_cone_kind kind, double weight, double a,
                         peas_operand x);
/* line += a x. A line of one row takes the sum of x, and a longer one repeats a number. */
void peas_add(peas_program *program, peas_line line, double a, peas_operand x);

/* a x + b y ≥ 0 */
peas_line peas_at_least_zero(peas_program *program, double a, peas_operand x, double b,
                             peas_operand y);
/* |x| ≤ t */
void peas_bound_sizes(peas_program *program, peas_operand x, peas_operand t);
/* ‖x‖ ≤ t. Returns the line of x. */
peas_line peas_bound_norm(peas_program *program, peas_operand x, peas_operand t);
/* With a new unknown v: line −= v, and sum += a Σ |v|. */
void peas_relax_line(peas_program *program, peas_line line, peas_line sum, double a);
/* A new number t of the cost weight (t − 1). With the weight on each exp(xᵢ − t), the least total
 * is weight log Σ exp xᵢ. */
peas_operand peas_level(peas_program *program, double weight);
/* The cost weight · φ of the rows that the caller states next, as `length` of the kind
 * PEAS_BY_RECIPE.
 */
void peas_begin_smooth(peas_program *program, peas_smooth *phi, size_t length, double weight);
/* The cost weight · tr(X log X) of the spectrum X = a x, less that of its marginal if there is one.
 */
void peas_add_entropy(peas_program *program, double weight, double a, peas_operand x,
                      peas_marginal marginal);
/* t ≥ 1/x > 0, for a new t that it returns. */
peas_operand peas_bound_inverse(peas_program *program, peas_operand x);

#endif
