/* The report's two files. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

/* Each is replaced at a stroke, so a report that is cut off is whole up to its last job. Says why if it
 * fails. */
bool save_pages(const json_t *report, const char *markdown_path, const char *json_path);
