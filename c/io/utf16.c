#include "io/utf16.h"

#include <stdint.h>

static uint32_t unit_at(const unsigned char *units, size_t at, bool big_endian) {
    return (uint32_t)units[2 * at + !big_endian] << 8 | units[2 * at + big_endian];
}

size_t peas_utf16_to_utf8(const unsigned char *units, size_t count, bool big_endian, char *out) {
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    size_t length = 0;
    for (size_t at = 0; at < count; at++) {
        uint32_t code = unit_at(units, at, big_endian);
        if (code >= 0xd800 && code < 0xe000) {
            uint32_t low = at + 1 < count ? unit_at(units, at + 1, big_endian) : 0;
            bool paired = code < 0xdc00 && low >= 0xdc00 && low < 0xe000;
            code = paired ? 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00) : 0xfffd;
            at += paired;
        }
        int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        if (out != NULL) {
            for (int k = more; k > 0; k--, code >>= 6)
                out[length + (size_t)k] = (char)(0x80 | (code & 0x3f));
            out[length] = (char)(leads[more] | code);
        }
        length += (size_t)more + 1;
    }
    return length;
}
