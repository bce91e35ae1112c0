/* What the numeric code needs from its host, and how it reports back. */
#ifndef PEAS_CONTEXT_H
#define PEAS_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    PEAS_OK,
    PEAS_NOT_FINITE,
    PEAS_NOT_SYMMETRIC,
    PEAS_NOT_POSITIVE,
    PEAS_SINGULAR,
    PEAS_TOO_LARGE,
    PEAS_LAPACK_FAILED,
    PEAS_UNSUPPORTED,
    PEAS_OUTSIDE_DOMAIN,
    PEAS_EMPTY_DOMAIN,
    PEAS_UNKNOWN_DOMAIN,
    PEAS_INNER_LIMIT,
    PEAS_NO_DESCENT,
    PEAS_NOT_COCOERCIVE,
    PEAS_OUT_OF_TIME,
    PEAS_EXHAUSTED,
} peas_code;

const char *peas_message(peas_code code);

#define PEAS_TRY(call)                                                                             \
    do {                                                                                           \
        peas_code tried = (call);                                                                  \
        if (tried != PEAS_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

/* The host owns all memory and frees it with the context. Numeric code therefore owns nothing,
 * and the host may unwind through it (a Lua error) from `allocate`, `poll` or any callback. */
typedef struct peas_context peas_context;
struct peas_context {
    void *(*allocate)(peas_context *context, size_t count, size_t size); /* never returns NULL */
    void (*release)(peas_context *context, void *block); /* gives a block back early */
    /* A zeroed object that holds memory of a library, which `finalize` frees. */
    void *(*allocate_finalized)(peas_context *context, size_t size, void (*finalize)(void *object));
    bool (*admits)(peas_context *context, double bytes); /* whether so much more memory is there */
    void (*poll)(peas_context *context); /* loops call it, so that Ctrl-C can end them */
    long decompositions;                 /* eigenvalue and singular value decompositions so far */
    double deadline;                     /* on peas_clock; 0 for none */
    long products;                       /* conjugate gradient products so far */
    bool lapack_failed; /* where a cone can only answer that its point is not inside */
    /* The work so far, in operations on one entry of a long array. It stands for time where a
     * method is chosen, so that the choice is the same in every run. */
    double work;
};

/* The work of one multiplication inside a product of matrices. */
#define PEAS_PRODUCT_WORK 0.04

/* A zeroed object. */
void *peas_object(peas_context *context, size_t size);

/* Uninitialised doubles. */
static inline double *peas_doubles(peas_context *context, size_t count) {
    return context->allocate(context, count, sizeof(double));
}

/* A workspace that is allocated on first use, so that paths not taken cost no memory. */
static inline double *peas_workspace(peas_context *context, double **slot, size_t count) {
    if (*slot == NULL)
        *slot = peas_doubles(context, count);
    return *slot;
}

static inline void peas_discard(peas_context *context, double **slot) {
    context->release(context, *slot);
    *slot = NULL;
}

/* Seconds on a monotonic clock. */
double peas_clock(void);

static inline bool peas_is_late(const peas_context *context) {
    return context->deadline > 0 && peas_clock() >= context->deadline;
}

#endif
