/* What the tests of errors share: null pointers, failing callbacks and a small stack. */

#include <pthread.h>

#include "check.h"

/* Makes the call once for each P(...) in it with that argument null, and then with none null. */
static int null_at, seen;
#define P(pointer) (nullify() ? NULL : (pointer))
#define EACH(call) \
    for (null_at = 0;; null_at++) { \
        seen = 0; \
        FdgsStatus status = (call); \
        if (null_at == seen) { OK(status); break; } \
        FAILS(FDGS_NULL_POINTER, "is null", status); \
    }
static int nullify(void) { return seen++ == null_at; }

static ptrdiff_t read_returns(void *result, uint8_t *buffer, size_t capacity) {
    (void)buffer, (void)capacity;
    return *(ptrdiff_t *)result;
}

static int write_fails(void *context, const uint8_t *bytes, size_t len) {
    (void)context, (void)bytes, (void)len;
    return 1;
}

/* Runs `test` on a thread with the 128 KiB of stack that musl gives. */
static void on_a_small_stack(void *(*test)(void *), void *argument) {
    pthread_attr_t small;
    pthread_t thread;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, 128 * 1024) == 0);
    CHECK(pthread_create(&thread, &small, test, argument) == 0);
    CHECK(pthread_join(thread, NULL) == 0);
}
