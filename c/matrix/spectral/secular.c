#include "matrix/spectral/secular.h"

#include <float.h>
#include <math.h>

#include "matrix/vector.h"

enum { LANES = 8, MOST_SWEEPS = 200 };

typedef struct {
    int first, second;
    double cosine, sine;
} rotation;

/* The root of f(λ) = 1 + Σ weight/(pole − λ) after pole number `index`, while it is sought. With λ
 * held as origin + offset, where the origin is the nearer pole, pole − λ never cancels. */
typedef struct {
    int index;
    double gap;       /* the farther pole, less the origin */
    double low, high; /* a bracket of the offset */
} search;

/* An eigenvalue is root number `source`, or else deflation left it in row −1 − source. */
typedef struct {
    double value;
    int source;
} eigenvalue;

struct peas_secular {
    int n, count, rotation_count; /* deflation leaves `count` poles */
    double *poles, *weights, *origins, *offsets;
    double *row_poles, *row_z; /* by rows; a deflated row has z = 0 and a distant pole */
    int *rows, *sources;
    rotation *rotations;
    search *searches;
    eigenvalue *deflated;
};

peas_secular *peas_secular_new(peas_context *context, int capacity) {
    size_t n = (size_t)capacity + LANES;
    size_t row = 6 * sizeof(double) + sizeof(rotation) + sizeof(search) + sizeof(eigenvalue);
    peas_secular *self = peas_object(context, sizeof(peas_secular) + n * (row + 2 * sizeof(int)));
    self->poles = (double *)(self + 1);
    self->weights = self->poles + n;
    self->origins = self->weights + n;
    self->offsets = self->origins + n;
    self->row_poles = self->offsets + n;
    self->row_z = self->row_poles + n;
    self->rotations = (rotation *)(self->row_z + n);
    self->searches = (search *)(self->rotations + n);
    self->deflated = (eigenvalue *)(self->searches + n);
    self->rows = (int *)(self->deflated + n);
    self->sources = self->rows + n;
    return self;
}

/* Inserts a row into the ascending list of the `count` deflated ones. */
static void set_aside(peas_secular *self, int count, int row, double value) {
    for (; count > 0 && self->deflated[count - 1].value > value; count--)
        self->deflated[count] = self->deflated[count - 1];
    self->deflated[count] = (eigenvalue){value, -1 - row};
}

/* Sets aside the rows whose coupling is below the tolerance, at once or after a rotation with a
 * neighbour of nearly the same d. The others are listed in `rows`, with d strictly ascending. */
static void deflate(peas_secular *self, int split, double *d, double rho, double *z,
                    double tolerance) {
    int n = self->n, count = 0;
    self->rotation_count = 0;
    for (int seen = 0, left = 0, right = split; seen < n; seen++) {
        int row = right == n || (left < split && d[left] <= d[right]) ? left++ : right++;
        if (rho * fabs(z[row]) <= tolerance) {
            set_aside(self, seen - count, row, d[row]);
            continue;
        }
        int last = count > 0 ? self->rows[count - 1] : row;
        double gap = d[row] - d[last], squares = z[last] * z[last] + z[row] * z[row];
        if (count > 0 && gap * fabs(z[last] * z[row]) <= tolerance * squares) {
            double length = sqrt(squares), sine = -z[last] / length, shift = sine * sine * gap;
            self->rotations[self->rotation_count++] = (rotation){last, row, z[row] / length, sine};
            set_aside(self, seen - count, last, d[last] + shift);
            d[row] = peas_max(d[row] - shift, d[last]);
            z[row] = length;
            count--;
        }
        self->rows[count++] = row;
    }
    self->count = count;
}

/* f − 1, the sum of its terms' sizes, and the parts of f′ from the poles below and above λ. */
typedef struct {
    double sum[LANES], size[LANES], below[LANES], above[LANES];
} samples;

PEAS_VECTORIZED static samples sample(int count, const double *poles, const double *weights,
                                      const double *origins, const double *offsets) {
    samples at = {{0}, {0}, {0}, {0}};
    for (int i = 0; i < count; i++) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            double inverse = 1 / (poles[i] - origins[lane] - offsets[lane]);
            double term = weights[i] * inverse, slope = term * inverse;
            double below = inverse < 0 ? slope : 0;
            at.sum[lane] += term;
            at.size[lane] += fabs(term);
            at.below[lane] += below;
            at.above[lane] += slope - below;
        }
    }
    return at;
}

/* Moves to the zero of c − near/x + far/(gap − x), which matches f and f′ at the offset (Li's
 * middle way), or bisects. Returns whether the root is found. */
static bool advance(peas_secular *self, search *root, const samples *at, int lane, bool first) {
    int j = root->index;
    double f = 1 + at->sum[lane], x = self->offsets[j];
    if (first && f < 0 && j + 1 < self->count) {
        self->origins[j] = self->poles[j + 1];
        self->offsets[j] = x = -x;
        *root = (search){j, -root->gap, -root->gap, 0};
    }
    if (fabs(f) <= 2 * DBL_EPSILON * (1 + at->size[lane]))
        return true;
    *(f < 0 ? &root->low : &root->high) = x;

    double gap = root->gap, rest = gap - x;
    double near = x * (gap > 0 ? at->below : at->above)[lane];
    double far = rest * (gap > 0 ? at->above : at->below)[lane];
    double c = (f + near - far) * gap;
    near *= x;
    far *= rest;
    double b = c + near + far, radical = sqrt((c - near + far) * (c - near + far) + 4 * near * far);
    double next = gap * (b > 0 ? 2 * near / (b + radical) : (b - radical) / (2 * c));

    /* No pole is nearer than |x|, so the model's relative error is the square of the step's. */
    bool found = fabs(next - x) <= 5e-9 * fabs(x);
    if (!found && !(next > root->low && next < root->high)) {
        next = (root->low + root->high) / 2;
        found = next == root->low || next == root->high;
    }
    self->offsets[j] = next;
    return found;
}

static bool find_roots(peas_secular *self) {
    int count = self->count, open = count;
    /* The last root is at most Σ weight beyond the last pole. */
    double reach = 2 * peas_sum(count, self->weights);
    for (int j = 0; j < count; j++) {
        double gap = j + 1 < count ? self->poles[j + 1] - self->poles[j] : reach;
        self->searches[j] = (search){j, gap, 0, gap};
        self->origins[j] = self->poles[j];
        self->offsets[j] = gap / 2;
    }
    for (int sweep = 0; open > 0 && sweep < MOST_SWEEPS; sweep++) {
        int kept = 0;
        for (int block = 0; block < open; block += LANES) {
            int width = open - block < LANES ? open - block : LANES;
            double origins[LANES], offsets[LANES];
            for (int lane = 0; lane < LANES; lane++) {
                int j = self->searches[block + (lane < width ? lane : 0)].index;
                origins[lane] = self->origins[j];
                offsets[lane] = self->offsets[j];
            }
            samples at = sample(count, self->poles, self->weights, origins, offsets);
            for (int lane = 0; lane < width; lane++)
                if (!advance(self, &self->searches[block + lane], &at, lane, sweep == 0))
                    self->searches[kept++] = self->searches[block + lane];
        }
        open = kept;
    }
    return open == 0;
}

/* Löwner's formula, weightᵢ = Πⱼ (λⱼ − poleᵢ) / Πⱼ≠ᵢ (poleⱼ − poleᵢ), gives the weights for which
 * the computed roots are exact. Vectors made from these are orthogonal however close the roots. */
PEAS_VECTORIZED static void fit_weights(peas_secular *self) {
    for (int block = 0; block < self->count; block += LANES) {
        const double *poles = self->poles + block;
        double products[LANES];
        for (int lane = 0; lane < LANES; lane++)
            products[lane] = 1;
        for (int j = 0; j < self->count; j++) {
#pragma GCC unroll 1
            for (int lane = 0; lane < LANES; lane++) {
                double apart = self->poles[j] - poles[lane];
                products[lane] *=
                    (self->origins[j] - poles[lane] + self->offsets[j]) / (apart == 0 ? 1 : apart);
            }
        }
        for (int lane = 0; lane < LANES; lane++)
            self->weights[block + lane] = products[lane];
    }
}

/* Merges the roots and the deflated values. */
static void list_values(peas_secular *self, double unit, double *d) {
    for (int at = 0, j = 0; at < self->n; at++) {
        eigenvalue next = {INFINITY, j};
        if (j < self->count)
            next.value = (self->origins[j] + self->offsets[j]) * unit;
        if (at - j < self->n - self->count && self->deflated[at - j].value < next.value)
            next = self->deflated[at - j];
        else
            j++;
        d[at] = next.value;
        self->sources[at] = next.source;
    }
}

bool peas_secular_solve(peas_secular *self, int n, int split, double *d, double rho, double *z) {
    double size = peas_max(peas_max(-d[0], d[split - 1]), peas_max(-d[split], d[n - 1]));
    size = peas_max(peas_max(size, 2 * rho), 1e-280);
    self->n = n;
    deflate(self, split, d, rho, z, DBL_EPSILON * size);

    double unit = ldexp(1, ilogb(size)), scale = 1 / unit;
    for (int i = 0; i < self->count; i++) {
        int row = self->rows[i];
        self->poles[i] = scale * d[row];
        self->weights[i] = scale * rho * z[row] * z[row];
    }
    if (!find_roots(self))
        return false;
    fit_weights(self);
    for (int row = 0; row < n; row++) {
        self->row_poles[row] = 1e3;
        self->row_z[row] = 0;
    }
    for (int i = 0; i < self->count; i++) {
        int row = self->rows[i];
        self->row_poles[row] = self->poles[i];
        self->row_z[row] = copysign(sqrt(fabs(self->weights[i])), z[row]);
    }
    list_values(self, unit, d);
    return true;
}

/* (diag(poles) − λ)⁻¹ z, normalised. */
PEAS_VECTORIZED static void resolve(int n, const double *poles, const double *z, double origin,
                                    double offset, double *restrict out) {
    double lanes[LANES] = {0}, squares = 0;
    int i = 0;
    for (; i + LANES <= n; i += LANES) {
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++) {
            out[i + lane] = z[i + lane] / (poles[i + lane] - origin - offset);
            lanes[lane] += out[i + lane] * out[i + lane];
        }
    }
    for (; i < n; i++) {
        out[i] = z[i] / (poles[i] - origin - offset);
        squares += out[i] * out[i];
    }
    for (int lane = 0; lane < LANES; lane++)
        squares += lanes[lane];
    double scale = 1 / sqrt(squares);
    for (i = 0; i < n; i++)
        out[i] *= scale;
}

void peas_secular_vector(const peas_secular *self, int index, double *out) {
    int j = self->sources[index];
    if (j >= 0) {
        resolve(self->n, self->row_poles, self->row_z, self->origins[j], self->offsets[j], out);
    } else {
        peas_fill(self->n, 0, out);
        out[-1 - j] = 1;
    }
    for (int i = self->rotation_count - 1; i >= 0; i--) {
        rotation turn = self->rotations[i];
        double first = out[turn.first], second = out[turn.second];
        out[turn.first] = turn.cosine * first - turn.sine * second;
        out[turn.second] = turn.sine * first + turn.cosine * second;
    }
}
