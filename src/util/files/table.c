#include "src/util/files/table.h"

#include <stdlib.h>
#include <string.h>

#include "src/util/text.h"

table_row table_row_of(const struct column *columns, int count)
{
    table_row row = {0};
    for (int c = 0; c < count; c++)
        *LIST_APPEND(row) = columns[c];
    return row;
}

char *table_line(const struct column *columns, int64_t count, bool names)
{
    struct text line;
    FILE *stream = text_open(&line);
    for (int64_t c = 0; c < count; c++) {
        if (names)
            fputs(columns[c].name, stream);
        else
            fprintf(stream, "%.17g", columns[c].value);
        fputc(c + 1 < count ? ',' : '\n', stream);
    }
    return text_close(&line);
}

int64_t table_length_until(const char *path, const char *names, int64_t step, double time)
{
    FILE *file = fopen(path, "rb");
    char *line = NULL;
    size_t room = 0;
    int64_t length = -1;
    if (file && getline(&line, &room, file) > 0 && strcmp(line, names) == 0)
        for (ssize_t read; length < 0 && (read = getline(&line, &room, file)) > 0;) {
            char *rest = NULL;
            if (strtoll(line, &rest, 10) == step && *rest == ',' &&
                strtod(rest + 1, NULL) == time && line[read - 1] == '\n')
                length = ftello(file);
        }
    if (file)
        fclose(file);
    free(line);
    return length;
}

int64_t table_length_until_time(const char *path, const char *names, double time)
{
    FILE *file = fopen(path, "rb");
    char *line = NULL;
    size_t room = 0;
    int64_t length = -1;
    if (file && getline(&line, &room, file) > 0 && strcmp(line, names) == 0) {
        length = ftello(file);
        for (ssize_t read; (read = getline(&line, &room, file)) > 0 && line[read - 1] == '\n' &&
                           strtod(line, NULL) <= time;)
            length += read;
    }
    if (file)
        fclose(file);
    free(line);
    return length;
}

int64_t table_rows(const char *path)
{
    FILE *file = fopen(path, "rb");
    int64_t lines = 0;
    for (int c; file && (c = fgetc(file)) != EOF;)
        lines += c == '\n';
    if (file)
        fclose(file);
    return lines > 0 ? lines - 1 : 0;
}
