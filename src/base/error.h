/* Failures: a status for the caller, and a message for the user. */
#pragma once

#include "crksph.h"

#define CRK_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum { CRK_MESSAGE_BYTES = 8192 };

/* Replaces this thread's message. The arguments may quote the old one. */
void crk_set_message(const char *format, ...) CRK_PRINTF(1);

/* A macro, so that static analysis sees which status comes back. */
#define crk_fail(status, ...) (crk_set_message(__VA_ARGS__), (status))

#define CRK_TRY(call)                                                                                        \
    do {                                                                                                     \
        const crksph_status tried_status = (call);                                                           \
        if (tried_status != CRKSPH_OK) {                                                                     \
            return tried_status;                                                                             \
        }                                                                                                    \
    } while (0)

#define CRK_OUT_OF_MEMORY(what) crk_fail(CRKSPH_OUT_OF_MEMORY, "out of host memory for %s", what)

#define CRK_LENGTH(array) ((int)(sizeof(array) / sizeof((array)[0])))
