/* The cases of `crksph bench`, one after the other. */
#pragma once

#include <stdbool.h>

enum { MOST_ITEMS = 32 };

/* Places in a list of names, or numbers. */
typedef struct {
    int count, items[MOST_ITEMS];
} list;

extern const char *const backend_names[3], *const preset_names[2], *const strategy_names[3],
                                                                       *const precision_names[2];

/* An empty list stands for its default. */
typedef struct {
    list backends, presets, strategies, precisions, workloads, sides, steps, repeats;
    const char *threads, *output;
    const char *settings[MOST_ITEMS];
    int setting_count;
} sweep_options;

/* Returns an exit status. */
int run_sweep(const sweep_options *options);
