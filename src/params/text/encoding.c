#include "src/params/text/encoding.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "src/util/memory.h"

static void simplify(char *text)
{
    static const struct {
        const char *from, *to;
    } plain[] = {
        {"\r\n", "\n"},  {"\r", "\n"},     {"\ufeff", ""},   {"\u200b", ""},
        {"\u00a0", " "}, {"\u202f", " "},  {"\u2212", "-"},  {"\u2018", "'"},
        {"\u2019", "'"}, {"\u201c", "\""}, {"\u201d", "\""},
    };
    char *output = text;
    while (*text) {
        int i = 0;
        while (i < COUNT_OF(plain) && strncmp(text, plain[i].from, strlen(plain[i].from)) != 0)
            i++;
        if (i == COUNT_OF(plain)) {
            *output++ = *text++;
            continue;
        }
        text += strlen(plain[i].from);
        if (*plain[i].to)
            *output++ = *plain[i].to;
    }
    *output = '\0';
}

char *encoding_normalise(const char *name, const char *bytes, size_t length, struct error *error)
{
    char *text = allocate((int64_t)length + 1, 1), *input = (char *)bytes, *output = text;
    iconv_t decoder = iconv_open("UTF-8", "UTF-8");
    iconv(decoder, &input, &(size_t){length}, &output, &(size_t){length});
    iconv_close(decoder);
    const bool is_whole = strlen(text) == length;
    simplify(text);
    if (is_whole)
        return text;
    int line = 1;
    for (const char *c = text; *c; c++)
        line += *c == '\n';
    fail(error, STATUS_BAD_INPUT,
         "%s:%d: this is not text in UTF-8; save the file in that encoding", name, line);
    free(text);
    return NULL;
}
