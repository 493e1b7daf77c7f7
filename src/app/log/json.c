#include "src/app/log/json.h"

#include <math.h>
#include <stdlib.h>

#include "src/util/abort.h"
#include "src/util/comm.h"
#include "src/util/files/commit.h"
#include "src/util/text.h"

/* Jansson's calls also fail if they are handed the NULL of an earlier failure. */
static void check(int status)
{
    if (status != 0)
        abort_run("out of memory for JSON");
}

/* JSON must be UTF-8, which a path need not be. Any other byte is taken for Latin-1. */
static json_t *string_of(const char *bytes)
{
    struct text text;
    FILE *stream = text_open(&text);
    for (const unsigned char *c = (const unsigned char *)bytes; *c;) {
        const int length = text_character_length((const char *)c);
        if (length == 0)
            fprintf(stream, "%c%c", 0xc0 | *c >> 6, 0x80 | (*c & 0x3f));
        fwrite(c, 1, (size_t)length, stream);
        c += length > 0 ? length : 1;
    }
    json_t *string = json_string(text_close(&text));
    free(text.characters);
    return string;
}

json_t *json_add(json_t *object, const char *name, json_t *value)
{
    check(json_object_set_new(object, name, value));
    return value;
}

void json_add_number(json_t *object, const char *name, double value)
{
    json_add(object, name, isfinite(value) ? json_real(value) : json_null());
}

void json_add_numbers(json_t *object, const char *name, const char *const *names,
                      const double *values, int count)
{
    json_t *numbers = json_add(object, name, json_object());
    for (int i = 0; i < count; i++)
        json_add_number(numbers, names[i], values[i]);
}

void json_add_text(json_t *object, const char *name, const char *text)
{
    json_add(object, name, string_of(text));
}

void json_add_warnings(json_t *object)
{
    json_t *warnings = json_add(object, "warnings", json_array());
    for (int64_t n = 0; comm_warning(n); n++)
        check(json_array_append_new(warnings, string_of(comm_warning(n))));
}

bool json_write(const char *path, const json_t *object, struct error *error)
{
    struct text text;
    FILE *stream = text_open(&text);
    check(json_dumpf(object, stream, JSON_INDENT(2))); /* the job scripts rely on this layout */
    fputc('\n', stream);
    const bool is_written = files_write_text(path, text_close(&text), error);
    free(text.characters);
    return is_written;
}
