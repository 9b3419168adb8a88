/* Running the crksph command, and looking at its files. */
#pragma once

#include "support.h"

#include <jansson.h>

#define CRKSPH "'" BUILD_DIRECTORY "/crksph' "
#define PROBLEM(name) "'" SOURCE_DIRECTORY "/problems/" name ".yml' "
#define SOD CRKSPH "run " PROBLEM("sod_1d") "--set constants.n=10 "
#define SIMULATED "'" BUILD_DIRECTORY "/with-gpusim' "

/* All that the last command printed. */
extern char *output;

/* Returns the exit status. */
int shell(const char *command);

bool exists(const char *path);

int occurrences(const char *path, const char *part);

/* Fails unless the key holds a number. */
double number_in(const json_t *object, const char *key);

/* Their statistics, snapshots and series are the same, byte for byte. */
void assert_same_results(const char *directory, const char *other);
