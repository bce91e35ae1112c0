/* Equilibration: units d for the entries of x and e for the rows, in which the data is of one size.
 *
 * They minimise Σ (s − log s) over the sizes s = |aᵢⱼ| dⱼ/eᵢ of the nonzero entries of the maps.
 * The minimiser is the same whatever units the user chose, and a tiny entry has bounded influence.
 * Rows and columns are relaxed in turn, as in Sinkhorn's method. In a second round the terms' own
 * data joins the sum, each kind beside its median, so that units also follow bounds, costs and
 * curvature. At last the rows get the norm 1. */
#include "map/kinds.h"
#include "matrix/matrix.h"
#include "problem/problem.h"
#include "prox/kinds.h"

enum { MOST_SWEEPS = 40 };
/* A sweep that changes no ratio of units by more than this factor is the last. */
#define SETTLED 1.08
/* A block whose units lie within this factor keeps one unit, and with it the user's geometry. */
#define EVEN 8
/* A variable whose units would spread by more than this factor gets them at any price. */
#define APART 1e3
/* Earlier units are given up once the spread of the data has changed by this factor. That of a
 * dozen random numbers stays well within it. */
#define OUTDATED 64
/* Keeps the products of units and their squares in range. */
#define LARGEST_UNIT 1e60

/* The data that units follow. The first is a size of x, and the others grow with the unit. */
enum { LEAST, SLOPE, STIFFNESS, HINTS };

/* A variable or the rows of a term: entries whose units change together. */
typedef struct {
    size_t offset, size; /* in arrays that hold the entries of x, and then the rows */
    int rows;
    peas_scaling scaling;
    bool symmetric;
} block;

typedef struct {
    peas_problem *problem;
    size_t size;
    block *blocks; /* the variables first */
    int count, first_free;
    double *scales;
    /* For each entry: the sum of the sizes that grow with its unit, the sum of those that shrink,
     * and how many more there are of the first. */
    double *growing, *shrinking, *excess;
    double *hints[HINTS], medians[HINTS]; /* a median is 0 while its hint is unused */
    double least_factor, most_factor;     /* of this sweep */
} scaler;

/* The factor s that minimises growing s + shrinking/s − excess log s. */
static double best_factor(double growing, double shrinking, double excess) {
    double root = hypot(excess, 2 * sqrt(growing) * sqrt(shrinking));
    double factor = excess > 0 ? (excess + root) / (2 * growing) : 2 * shrinking / (root - excess);
    return isnormal(factor) ? factor : 1;
}

/* The best common factor of `count` entries. */
static double common_factor(const scaler *s, size_t first, size_t count) {
    return best_factor(peas_sum(count, s->growing + first), peas_sum(count, s->shrinking + first),
                       peas_sum(count, s->excess + first));
}

/* Multiplies the block's units by the best factors that its scaling allows. `growing` ends up
 * holding the factors. */
static void relax(scaler *s, const block *b) {
    double *factors = s->growing + b->offset, *roots = s->shrinking + b->offset;
    size_t n = (size_t)b->rows;
    if (b->scaling == PEAS_UNIFORM) {
        peas_fill(b->size, common_factor(s, b->offset, b->size), factors);
    } else if (b->scaling == PEAS_CONGRUENT) {
        peas_symmetrize(b->rows, factors, factors);
        peas_symmetrize(b->rows, roots, roots);
        peas_symmetrize(b->rows, s->excess + b->offset, s->excess + b->offset);
        for (size_t i = 0; i < n; i++)
            roots[i] = sqrt(common_factor(s, b->offset + i * n, n));
        peas_product(false, true, b->rows, b->rows, 1, 1, roots, roots, 0, factors);
    } else {
        for (size_t i = 0; i < b->size; i++)
            factors[i] = best_factor(factors[i], roots[i], s->excess[b->offset + i]);
        if (b->symmetric)
            peas_symmetrize(b->rows, factors, factors);
    }
    for (size_t i = 0; i < b->size; i++) {
        s->scales[b->offset + i] *= factors[i];
        s->least_factor = peas_min(s->least_factor, factors[i]);
        s->most_factor = peas_max(s->most_factor, factors[i]);
    }
}

static double scaled_hint(const scaler *s, int hint, size_t i) {
    return hint == LEAST ? s->hints[hint][i] / s->scales[i] : s->hints[hint][i] * s->scales[i];
}

/* Fills the three sums for the entries of x, or else for the rows. */
static void add_up(scaler *s, bool columns) {
    size_t n = s->problem->size, first = columns ? 0 : n, end = columns ? n : s->size;
    size_t other = columns ? n : 0, other_end = columns ? s->size : n;
    void (*product)(peas_problem *, peas_group, peas_view, const double *, double *) =
        columns ? peas_stack_adjoint : peas_stack_apply;
    double *sizes = columns ? s->growing : s->shrinking;
    peas_fill(other_end - other, columns ? 1 : -1, s->excess + other);
    product(s->problem, PEAS_MAPPED, PEAS_PATTERN, s->excess + other, s->excess + first);
    for (size_t i = other; i < other_end; i++)
        sizes[i] = columns ? 1 / s->scales[i] : s->scales[i];
    product(s->problem, PEAS_MAPPED, PEAS_ABSOLUTE, sizes + other, sizes + first);
    peas_convert(end - first, (peas_coefficient){s->scales + first, 0}, columns ? 1 : -1,
                 sizes + first, sizes + first);
    peas_fill(end - first, 0, (columns ? s->shrinking : s->growing) + first);
    for (int hint = 0; hint < HINTS; hint++)
        for (size_t i = first; s->hints[hint] && s->medians[hint] > 0 && i < end; i++) {
            (hint == LEAST ? s->shrinking : s->growing)[i] +=
                scaled_hint(s, hint, i) / s->medians[hint];
            s->excess[i] += s->hints[hint][i] == 0 ? 0 : hint == LEAST ? -1 : 1;
        }
}

static void settle(scaler *s, int hints) {
    int variables = s->problem->variable_count;
    double change = INFINITY;
    for (int sweep = 0; sweep < MOST_SWEEPS && change > SETTLED; sweep++) {
        for (int hint = 0; hint < hints; hint++) {
            for (size_t i = 0; i < s->size; i++)
                s->growing[i] = scaled_hint(s, hint, i);
            s->medians[hint] = peas_quantile(s->size, s->growing, 0.5);
        }
        s->least_factor = s->first_free == 0 ? INFINITY : 1;
        s->most_factor = 1 / s->least_factor;
        add_up(s, false);
        for (int k = variables; k < s->count; k++)
            relax(s, &s->blocks[k]);
        if (s->first_free == 0)
            add_up(s, true);
        for (int k = s->first_free; k < variables; k++)
            relax(s, &s->blocks[k]);
        change = s->most_factor / s->least_factor;
    }
}

static size_t offset_of(const scaler *s, const peas_term *term) {
    return term->map ? s->problem->size + term->offset : peas_own_offset(s->problem, term);
}

/* Where there is curvature, a slope only tells where the centre is, which is no matter of units. */
static void read_hints(scaler *s) {
    static const peas_datum data[HINTS] = {PEAS_LEAST_SIZE, PEAS_SLOPE_SIZE, PEAS_CURVATURE_SIZE};
    double largest = 0;
    PEAS_EACH_TERM(term, s->problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        peas_describe(term->g, PEAS_POINT_SIZE, s->growing);
        largest = peas_max(largest, peas_largest(term->g->size, s->growing));
    }
    for (int hint = 0; hint < HINTS; hint++) {
        double *sum = s->hints[hint] = peas_doubles(s->problem->context, s->size);
        peas_fill(s->size, 0, sum);
        PEAS_EACH_TERM(term, s->problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
            peas_describe(term->g, data[hint], s->growing);
            double *own = sum + offset_of(s, term);
            peas_combine(term->g->size, 1, own, 1, s->growing, own);
        }
    }
    peas_without_noise(s->size, s->hints[LEAST], largest);
    peas_without_noise(s->size, s->hints[SLOPE], peas_largest(s->size, s->hints[SLOPE]));
    for (size_t i = 0; i < s->size; i++) {
        s->hints[STIFFNESS][i] = sqrt(s->hints[STIFFNESS][i]);
        s->hints[SLOPE][i] *= s->hints[STIFFNESS][i] == 0;
    }
}

/* With the root of a row's sum of squares as its unit, the row has the norm 1. */
static void normalize_rows(scaler *s) {
    size_t n = s->problem->size;
    peas_multiply(n, s->scales, s->scales, s->shrinking);
    peas_stack_apply(s->problem, PEAS_MAPPED, PEAS_SQUARED, s->shrinking, s->shrinking + n);
    for (size_t i = n; i < s->size; i++) {
        s->shrinking[i] = sqrt(s->shrinking[i]) / s->scales[i];
        s->excess[i] = -(double)(s->shrinking[i] > 0);
        s->growing[i] = 0;
    }
    for (int k = s->problem->variable_count; k < s->count; k++)
        relax(s, &s->blocks[k]);
}

/* The geometric middle of a block's units, and the ratio of the largest to the smallest. */
static double middle(const scaler *s, const block *b, double *spread) {
    double least = INFINITY, most = 0;
    for (size_t i = b->offset; i < b->offset + b->size; i++) {
        least = peas_min(least, s->scales[i]);
        most = peas_max(most, s->scales[i]);
    }
    *spread = most / least;
    return sqrt(least) * sqrt(most);
}

static double power_of_two(double x) {
    return exp2(round(log2(x)));
}

/* The units of a variable are powers of two, so that its zeros and bounds stay exact. */
static void round_scales(scaler *s, const block *b, double gauge) {
    double *scales = s->scales + b->offset, spread, common = middle(s, b, &spread);
    size_t n = (size_t)b->rows;
    if (spread <= EVEN) {
        peas_fill(b->size, power_of_two(common / gauge), scales);
    } else if (b->scaling == PEAS_CONGRUENT) {
        for (size_t i = 0; i < n; i++)
            s->growing[i] = power_of_two(sqrt(scales[i * (n + 1)] / gauge));
        peas_product(false, true, b->rows, b->rows, 1, 1, s->growing, s->growing, 0, scales);
    } else {
        for (size_t i = 0; i < b->size; i++)
            scales[i] = power_of_two(scales[i] / gauge);
    }
}

static peas_coefficient keep_scales(const scaler *s, const block *b) {
    double spread;
    middle(s, b, &spread);
    if (spread == 1)
        return (peas_coefficient){NULL, s->scales[b->offset]};
    double *kept = peas_doubles(s->problem->context, b->size);
    peas_copy(b->size, s->scales + b->offset, kept);
    return (peas_coefficient){kept, 0};
}

/* Data at the edge of the doubles is left as it is. */
static void apply_scales(scaler *s) {
    peas_problem *problem = s->problem;
    for (size_t i = 0; i < s->size; i++)
        if (!(s->scales[i] < LARGEST_UNIT && s->scales[i] > 1 / LARGEST_UNIT))
            return;
    const block *b = s->blocks;
    PEAS_EACH_VARIABLE(variable, problem) {
        variable->scales = keep_scales(s, b++);
        problem->rescaled |= variable->scales.all != 1;
    }
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        term->scales = term->map ? keep_scales(s, b++) : problem->variables[term->variable].scales;
        term->g = peas_rescaled(term->g, term->scales);
    }
}

/* A variable takes the scalings that all its terms take. Returns whether anything can change. */
static bool list_blocks(scaler *s) {
    peas_problem *problem = s->problem;
    block *b = s->blocks = peas_object(problem->context, (size_t)s->count * sizeof *b);
    PEAS_EACH_VARIABLE(variable, problem) {
        *b++ = (block){variable->offset, variable->size, variable->rows, PEAS_ENTRYWISE,
                       variable->symmetric};
    }
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (term->map)
            *b++ =
                (block){offset_of(s, term), term->g->size, term->g->rows, term->g->scaling, false};
        else if (term->g->scaling < s->blocks[term->variable].scaling)
            s->blocks[term->variable].scaling = term->g->scaling;
    }
    return s->count - s->first_free > (s->first_free == 0 && s->blocks->scaling == PEAS_UNIFORM);
}

static scaler new_scaler(peas_problem *problem, bool variables_too) {
    return (scaler){problem, problem->size + problem->lengths[PEAS_MAPPED],
                    .count = problem->variable_count + problem->ends[PEAS_MAPPED],
                    .first_free = variables_too ? 0 : problem->variable_count};
}

static void make_room(scaler *s) {
    s->scales = peas_doubles(s->problem->context, 4 * s->size);
    s->growing = s->scales + s->size;
    s->shrinking = s->growing + s->size;
    s->excess = s->shrinking + s->size;
}

static void scale_maps(scaler *s) {
    peas_fill(s->size, 1, s->scales);
    settle(s, 0);
}

static bool binds(const peas_term *term) {
    return !term->map && term->g->scaling == PEAS_UNIFORM && term->g->size > 1;
}

/* A term that takes only one unit imposes it on its variable. Where the maps ask for units far
 * apart, the term goes behind an identity instead, whose rows keep that one unit. */
static void unbind(peas_problem *problem) {
    peas_context *context = problem->context;
    scaler s = new_scaler(problem, true);
    bool bound = false, moved = false;
    list_blocks(&s);
    PEAS_EACH_TERM(term, problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
        bound |= binds(term);
        if (binds(term))
            s.blocks[term->variable].scaling = PEAS_ENTRYWISE;
    }
    if (!bound || problem->ends[PEAS_MAPPED] == 0)
        return;
    make_room(&s);
    scale_maps(&s);
    PEAS_EACH_TERM(term, problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
        const block *b = &s.blocks[term->variable];
        double spread = 1;
        if (binds(term))
            middle(&s, b, &spread);
        if (spread > APART)
            term->map = peas_slice_map(peas_product_map(context, 1, NULL, (int)b->size, 1, NULL),
                                       b->offset, problem->size);
        moved |= spread > APART;
    }
    context->release(context, s.scales);
    if (moved)
        peas_problem_set_terms(problem, problem->terms, problem->count);
}

static void find_scales(scaler *s) {
    scale_maps(s);
    settle(s, HINTS);
    /* The first variable keeps its overall size, and so a step keeps its meaning. */
    double spread, gauge = middle(s, s->blocks, &spread);
    size_t n = s->problem->size;
    for (int k = s->first_free; k < s->problem->variable_count; k++)
        round_scales(s, &s->blocks[k], gauge);
    peas_scale(s->size - n, 1 / gauge, s->scales + n, s->scales + n);
    normalize_rows(s);
}

/* The ratio of the largest hint of a kind to the median: in the user's units for an even k, and
 * otherwise in the new ones. */
static double data_spread(scaler *s, int k) {
    for (size_t i = 0; i < s->size; i++)
        s->growing[i] = k % 2 ? scaled_hint(s, k / 2, i) : s->hints[k / 2][i];
    double largest = peas_largest(s->size, s->growing);
    return largest > 0 ? largest / peas_quantile(s->size, s->growing, 0.5) : 1;
}

/* Takes the units of an earlier solve if they suit the data, and otherwise forgets that solve. */
static bool recalls(scaler *s) {
    const double *kept = s->problem->memory->scales;
    if (!kept)
        return false;
    peas_copy(s->size, kept, s->scales);
    for (int k = 0; k < 2 * HINTS; k++)
        if (!(fabs(log(data_spread(s, k) / kept[s->size + k])) <= log(OUTDATED))) {
            peas_forget(s->problem);
            return false;
        }
    return true;
}

static void memorize(scaler *s, peas_memory *memory) {
    memory->scales = peas_doubles(memory->context, s->size + (size_t)2 * HINTS);
    peas_copy(s->size, s->scales, memory->scales);
    for (int k = 0; k < 2 * HINTS; k++)
        memory->scales[s->size + k] = data_spread(s, k);
}

void peas_equilibrate(peas_problem *problem, bool variables_too) {
    peas_context *context = problem->context;
    if (variables_too)
        unbind(problem);
    peas_check_memory(problem, variables_too);
    scaler s = new_scaler(problem, variables_too);
    problem->equilibrated = true;
    if (!list_blocks(&s))
        return;
    make_room(&s);
    read_hints(&s);
    if (!recalls(&s))
        find_scales(&s);
    if (problem->memory->context != context && !problem->memory->scales)
        memorize(&s, problem->memory);
    apply_scales(&s);
    for (int hint = 0; hint < HINTS; hint++)
        context->release(context, s.hints[hint]);
    context->release(context, s.scales);
}
