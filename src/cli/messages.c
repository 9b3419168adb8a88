/* What goes to standard error. */
#include "cli/commands.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *running_command = "";

void print_lines(const char *prefix, const char *text)
{
    (void)fflush(stdout);
    for (const char *line = text; *line != '\0' && speaks();) {
        const size_t length = strcspn(line, "\n");
        (void)fprintf(stderr, "%s%.*s\n", prefix, (int)length, line);
        line += length + (line[length] == '\n');
    }
}

int report_failure(int exit_status)
{
    print_lines("crksph: ", crksph_error_message());
    return exit_status;
}

int report_refusal(crksph_status status)
{
    return report_failure(status == CRKSPH_STOPPED                                       ? EXIT_STOPPED
                          : status == CRKSPH_RUN_FAILED || status == CRKSPH_DEVICE_ERROR ? EXIT_RUN_FAILED
                                                                                         : EXIT_BAD_INPUT);
}

void name_command(const char *command)
{
    running_command = command;
}

int usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (speaks()) {
        (void)fputs("crksph: ", stderr);
        (void)vfprintf(stderr, format, arguments);
        (void)fprintf(stderr, "\nsee 'crksph %s%s--help'\n", running_command,
                      *running_command != '\0' ? " " : "");
    }
    va_end(arguments);
    return EXIT_BAD_INPUT;
}
