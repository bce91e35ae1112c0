#include "io/gzip.h"

#ifdef PEAS_ZLIB
#define ZLIB_CONST
#include <string.h>
#include <zlib.h>

/* zlib counts in 32 bits, so it gets its input in pieces. */
enum { PIECE_BYTES = 1 << 15, GZIP_HEADER = 16 };

const char *peas_gunzip(const unsigned char *in, size_t count, unsigned char *out, size_t *size) {
    unsigned char piece[PIECE_BYTES];
    z_stream stream = {.next_in = in};
    size_t total = 0;
    int status = inflateInit2(&stream, MAX_WBITS + GZIP_HEADER);
    while (status == Z_OK && total <= *size) {
        size_t left = (size_t)(in + count - stream.next_in);
        stream.avail_in = left < PIECE_BYTES ? (uInt)left : PIECE_BYTES;
        stream.next_out = piece;
        stream.avail_out = PIECE_BYTES;
        status = inflate(&stream, Z_NO_FLUSH);
        size_t made = PIECE_BYTES - stream.avail_out;
        if (out != NULL && made <= *size - total)
            memcpy(out + total, piece, made);
        total += made;
        if (status == Z_STREAM_END && stream.next_in < in + count)
            status = inflateReset(&stream);
    }
    inflateEnd(&stream);
    if (total > *size)
        return "it is too large when it is unpacked";
    *size = total;
    return status == Z_STREAM_END  ? NULL
           : status == Z_BUF_ERROR ? "it is cut off"
           : status == Z_MEM_ERROR ? "there is not enough memory to unpack it"
                                   : "it is damaged";
}
#else
/* NOLINTNEXTLINE(readability-non-const-parameter) */
const char *peas_gunzip(const unsigned char *in, size_t count, unsigned char *out, size_t *size) {
    (void)in, (void)count, (void)out, (void)size;
    return "peas was built without zlib: unpack it first";
}
#endif
