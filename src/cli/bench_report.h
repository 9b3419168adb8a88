/* The report of `crksph bench`: Markdown or CSV by the path's extension, and else JSON. All ranks call these
   together, and each returns an exit status, having reported any failure. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* Leaves the path as it was. */
int check_report_path(const char *path);

int save_report(const json_t *report, const char *path);

/* So that a sweep that is killed loses only its running case. A pipe or a terminal waits for the end. */
int save_report_so_far(const json_t *report, const char *path);

/* As Markdown, with a table for each machine under a heading such as "##". */
void write_bench_tables(FILE *file, const json_t *report, const char *heading);

/* On one line, and so that none of it is taken for markup. */
void write_markdown_text(FILE *file, const char *text);
