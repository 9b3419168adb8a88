/* Compares doubles for qsort. */
#pragma once

#include <stdint.h>
#include <string.h>

static inline int crk_ascending(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Hoare's selection, by the double at `key_offset` in each item of up to 256 bytes. Afterwards none before
   the middle item lies beyond it, and none after it lies before it. */
static inline void crk_halve(void *items, int64_t count, size_t size, size_t key_offset)
{
    char *bytes = items;
    const int64_t middle = count / 2;
    for (int64_t first = 0, last = count - 1; first < last;) {
        const double pivot = *(const double *)(bytes + size * (size_t)middle + key_offset);
        int64_t low = first;
        int64_t high = last;
        while (low <= high) {
            if (*(const double *)(bytes + size * (size_t)low + key_offset) < pivot) {
                ++low;
            } else if (*(const double *)(bytes + size * (size_t)high + key_offset) > pivot) {
                --high;
            } else {
                char moved[256];
                memcpy(moved, bytes + size * (size_t)low, size);
                memmove(bytes + size * (size_t)low++, bytes + size * (size_t)high, size);
                memcpy(bytes + size * (size_t)high--, moved, size);
            }
        }
        first = high < middle ? low : first;
        last = low > middle ? high : last;
    }
}
