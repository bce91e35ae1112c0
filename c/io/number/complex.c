/* Complex numbers as NumPy, Python, R, MATLAB and Julia write them. */
#include <math.h>
#include <strings.h>

#include "io/number/number.h"

static const char *skip_spaces(const char *at, const char *end) {
    while (at < end && *at == ' ')
        at++;
    return at;
}

/* A number within the range of doubles, Inf or NaN. */
static const char *scan_part(const char *at, const char *end, peas_number *part) {
    bool negative;
    const char *word = peas_scan_sign(at, end, &negative);
    bool infinite = end - word >= 3 && strncasecmp(word, "inf", 3) == 0;
    if (infinite || (end - word >= 3 && strncasecmp(word, "nan", 3) == 0)) {
        *part = (peas_number){.value = !infinite ? NAN : negative ? -INFINITY : INFINITY};
        return word + 3;
    }
    at = peas_scan_number(at, end, true, part);
    return at != NULL && isinf(part->value) ? NULL : at;
}

static bool is_unit(const char *at, const char *end) {
    return (end - at == 1 && (*at == 'i' || *at == 'j')) ||
           (end - at == 2 && memcmp(at, "im", 2) == 0);
}

bool peas_read_complex(const char *at, const char *end, peas_number *number) {
    if (end - at > 2 && *at == '(' && end[-1] == ')') {
        at++;
        end--;
    }
    peas_number first, second;
    at = scan_part(at, end, &first);
    if (at == NULL)
        return false;
    if (is_unit(at, end)) {
        *number = (peas_number){
            .imaginary = first.value, .parts = PEAS_IMAGINARY_PART, .mark = first.mark};
        return true;
    }
    bool negative;
    const char *sign = skip_spaces(at, end);
    at = peas_scan_sign(sign, end, &negative);
    at = at == sign ? NULL : scan_part(skip_spaces(at, end), end, &second);
    /* Python takes J too, which after a single number may be a name. */
    bool ends = at != NULL && (is_unit(at, end) || (end - at == 1 && *at == 'J'));
    if (!ends || (first.mark && second.mark && first.mark != second.mark))
        return false;
    *number = (peas_number){.value = isnan(second.value) ? NAN : first.value,
                            .imaginary = negative ? -second.value : second.value,
                            .parts = PEAS_BOTH_PARTS,
                            .mark = (char)(first.mark | second.mark)};
    return true;
}
