/* Counts what each access of a warp costs the memory system. */
#pragma once

#include "machine.h"

enum { SECTOR_BYTES = 32, LINE_BYTES = 128 };

/* Counting takes time, so it waits for a report or a test to ask. */
extern bool counts_traffic;

void count_access(const warp *w, space where, bool writes, const row addresses, uint32_t lanes, size_t size);
