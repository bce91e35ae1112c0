#include "io/binary.h"

#include <float.h>
#include <math.h>
#include <string.h>

static bool is_native(peas_packing packing) {
    return packing.size == 8 && packing.big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

static uint64_t load(const unsigned char *bytes, peas_packing packing) {
    uint64_t bits = 0;
    if (is_native(packing))
        memcpy(&bits, bytes, sizeof bits);
    else
        for (int k = 0; k < packing.size; k++)
            bits = bits << 8 | bytes[packing.big_endian ? k : packing.size - 1 - k];
    return bits;
}

static void store(unsigned char *bytes, peas_packing packing, uint64_t bits) {
    if (is_native(packing))
        memcpy(bytes, &bits, sizeof bits);
    else
        for (int k = 0; k < packing.size; k++, bits >>= 8)
            bytes[packing.big_endian ? packing.size - 1 - k : k] = (unsigned char)bits;
}

/* IEEE half precision: a sign, 5 bits of exponent and 10 of fraction. */
static double from_half(uint64_t bits) {
    int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    double size = exponent == 0 ? ldexp(fraction, -24) : ldexp(1024 + fraction, exponent - 25);
    if (exponent == 31)
        size = fraction == 0 ? INFINITY : NAN;
    return bits >> 15 ? -size : size;
}

/* False if no double equals the number. */
static bool decode(uint64_t bits, peas_packing packing, double *value) {
    if (packing.kind == 'f' && packing.size == 8) {
        memcpy(value, &bits, sizeof bits);
    } else if (packing.kind == 'f' && packing.size == 4) {
        float single;
        memcpy(&single, &(uint32_t){(uint32_t)bits}, sizeof single);
        *value = single;
    } else if (packing.kind == 'f') {
        *value = from_half(bits);
    } else if (packing.kind == 'b') {
        *value = bits != 0;
    } else {
        uint64_t sign = packing.kind == 'i' ? bits & UINT64_C(1) << (8 * packing.size - 1) : 0;
        uint64_t size = sign != 0 ? 2 * sign - bits : bits;
        *value = sign != 0 ? -(double)size : (double)size;
        return size == 0 || size >> __builtin_ctzll(size) < UINT64_C(1) << 53;
    }
    return true;
}

/* False if the type cannot hold the value exactly. Half precision is only read. */
static bool encode(double value, peas_packing packing, uint64_t *bits) {
    if (packing.kind == 'f' && packing.size == 8) {
        memcpy(bits, &value, sizeof value);
        return true;
    }
    if (packing.kind == 'f') {
        float single = isfinite(value) && fabs(value) > FLT_MAX ? 0 : (float)value;
        uint32_t word;
        memcpy(&word, &single, sizeof word);
        *bits = word;
        return packing.size == 4 && (single == value || isnan(value));
    }
    int width = packing.kind == 'b' ? 1 : 8 * packing.size - (packing.kind == 'i');
    double bound = 2 * (double)(UINT64_C(1) << (width - 1));
    if (!(value >= (packing.kind == 'i' ? -bound : 0) && value < bound) || value != floor(value))
        return false;
    *bits = value < 0 ? (uint64_t)(int64_t)value : (uint64_t)value;
    return true;
}

/* An entry's row and column, stepped in the packing's order. */
typedef struct {
    int i, j;
} position;

static position advance(position at, const peas_matrix *x, bool by_rows) {
    if (by_rows)
        return at.j + 1 < x->cols ? (position){at.i, at.j + 1} : (position){at.i + 1, 0};
    return at.i + 1 < x->rows ? (position){at.i + 1, at.j} : (position){0, at.j + 1};
}

static peas_fault fault_at(peas_fault_kind kind, position at) {
    return (peas_fault){kind, .line = at.i + 1, .column = at.j + 1};
}

peas_fault peas_unpack(const unsigned char *bytes, peas_packing packing, bool missing,
                       peas_matrix *x) {
    position at = {0, 0};
    for (size_t left = peas_entries(x); left > 0; left--, bytes += packing.size) {
        double *entry = x->data + peas_index(x->rows, at.i, at.j);
        if (!decode(load(bytes, packing), packing, entry))
            return fault_at(PEAS_FAULT_INEXACT, at);
        if (isnan(*entry) && !missing)
            return fault_at(PEAS_FAULT_MISSING, at);
        at = advance(at, x, packing.by_rows);
    }
    return (peas_fault){0};
}

peas_fault peas_pack(unsigned char *bytes, peas_packing packing, const peas_matrix *x, size_t first,
                     size_t count) {
    size_t run = (size_t)(packing.by_rows ? x->cols : x->rows);
    int outer = (int)(first / run), inner = (int)(first % run);
    position at = packing.by_rows ? (position){outer, inner} : (position){inner, outer};
    for (; count > 0; count--, bytes += packing.size) {
        uint64_t bits;
        if (!encode(x->data[peas_index(x->rows, at.i, at.j)], packing, &bits))
            return fault_at(PEAS_FAULT_INEXACT, at);
        store(bytes, packing, bits);
        at = advance(at, x, packing.by_rows);
    }
    return (peas_fault){0};
}
