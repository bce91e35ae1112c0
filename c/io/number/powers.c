/* The table is computed in exact integer arithmetic when the library loads. 10^k and 5^k have the
 * same leading bits, and those of 5^-k are the leading bits of floor(2^1023 / 5^k). */
#include "io/number/powers.h"

peas_wide peas_powers[PEAS_GREATEST_POWER - PEAS_LEAST_POWER + 1];

/* An integer of 1024 bits, least significant limb first. */
enum { LIMBS = 32 };

/* The integer is at least 2^128. */
static peas_wide leading_bits(const uint32_t *limbs) {
    int top = LIMBS - 1;
    while (limbs[top] == 0)
        top--;
    int shift = 32 - __builtin_clz(limbs[top]);
    uint64_t words[4];
    for (int i = 0; i < 4; i++)
        words[i] = (uint32_t)(((uint64_t)limbs[top - i] << 32 | limbs[top - i - 1]) >> shift);
    return (peas_wide){words[0] << 32 | words[1], words[2] << 32 | words[3]};
}

static void multiply_by_five(uint32_t *limbs) {
    uint64_t carry = 0;
    for (int i = 0; i < LIMBS; i++) {
        carry += (uint64_t)limbs[i] * 5;
        limbs[i] = (uint32_t)carry;
        carry >>= 32;
    }
}

static void divide_by_five(uint32_t *limbs) {
    uint64_t rest = 0;
    for (int i = LIMBS - 1; i >= 0; i--) {
        rest = rest << 32 | limbs[i];
        limbs[i] = (uint32_t)(rest / 5);
        rest %= 5;
    }
}

__attribute__((constructor)) static void compute_powers(void) {
    uint32_t rising[LIMBS] = {[4] = 1}, falling[LIMBS] = {[LIMBS - 1] = UINT32_C(1) << 31};
    for (int k = 0; k <= PEAS_GREATEST_POWER; k++) {
        peas_powers[k - PEAS_LEAST_POWER] = leading_bits(rising);
        multiply_by_five(rising);
    }
    for (int k = -1; k >= PEAS_LEAST_POWER; k--) {
        divide_by_five(falling);
        peas_powers[k - PEAS_LEAST_POWER] = leading_bits(falling);
    }
}
