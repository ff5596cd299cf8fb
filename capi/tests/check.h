/* What the C tests share. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fdgs.h"

#define CHECK(condition) \
    ((condition) ? (void)0 \
                 : (fprintf(stderr, "line %d: %s\n%s\n", __LINE__, #condition, fdgs_last_error()), exit(1)))
#define OK(call) CHECK((call) == FDGS_OK)
#define FAILS(status, words, call) CHECK((call) == (status) && strstr(fdgs_last_error(), words))

#define ROOM (1 << 22)
#define SINK(name) static uint8_t name##_bytes[ROOM]; FdgsSink name = {.data = name##_bytes, .capacity = ROOM}
#define FROM(sink) (&(FdgsSource){.data = (sink).data, .len = (sink).len})
