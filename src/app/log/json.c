#include "src/app/log/json.h"

#include <math.h>

#include "src/params/number.h"
#include "src/util/comm.h"
#include "src/util/text.h"

/* JSON has no NaN. */
static const char *number_text(double value, char text[NUMBER_TEXT_SIZE])
{
    return isfinite(value) ? number_format(value, text) : "null";
}

void json_add_number(FILE *stream, const char *name, double value)
{
    char text[NUMBER_TEXT_SIZE];
    fprintf(stream, ",\n  \"%s\": %s", name, number_text(value, text));
}

/* JSON must be UTF-8, which a path need not be. Any other byte is taken for Latin-1. */
static void print_quoted(FILE *stream, const char *text)
{
    fputc('"', stream);
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        const int length = text_character_length((const char *)c);
        if (length == 0 || *c < ' ' || *c == '"' || *c == '\\')
            fprintf(stream, "\\u%04x", *c);
        else
            fwrite(c, 1, (size_t)length, stream);
        c += length > 0 ? length : 1;
    }
    fputc('"', stream);
}

void json_add_string(FILE *stream, const char *name, const char *value)
{
    fprintf(stream, ",\n  \"%s\": ", name);
    print_quoted(stream, value);
}

void json_add_warnings(FILE *stream)
{
    fputs(",\n  \"warnings\": [", stream);
    for (int64_t n = 0; comm_warning(n); n++) {
        fputs(n ? ",\n    " : "\n    ", stream);
        print_quoted(stream, comm_warning(n));
    }
    fputs(comm_warning(0) ? "\n  ]" : "]", stream);
}

void json_add_object(FILE *stream, const char *start, const char *const *names,
                     const double *values, int count)
{
    char text[NUMBER_TEXT_SIZE];
    fputs(start, stream);
    for (int i = 0; i < count; i++)
        fprintf(stream, "%s\"%s\": %s", i ? ", " : "{", names[i], number_text(values[i], text));
    fputc('}', stream);
}
