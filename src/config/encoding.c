#include "src/config/encoding.h"

#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/memory.h"

static bool starts_with(const char *bytes, size_t length, const char *prefix, size_t prefix_length)
{
    return length >= prefix_length && memcmp(bytes, prefix, prefix_length) == 0;
}

/* By the byte-order mark or, without one, by the zero half of a first character in ASCII. */
static const char *wide_encoding(const char *bytes, size_t length)
{
    if (starts_with(bytes, length, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (starts_with(bytes, length, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (starts_with(bytes, length, "\xff\xfe", 2) || (length >= 2 && bytes[0] && !bytes[1]))
        return "UTF-16LE";
    if (starts_with(bytes, length, "\xfe\xff", 2) || (length >= 2 && !bytes[0] && bytes[1]))
        return "UTF-16BE";
    return NULL;
}

static bool convert(const char *encoding, const char *bytes, size_t *length, char *text,
                    size_t room)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *input = (char *)bytes;
    char *output = text;
    const bool whole = iconv(converter, &input, length, &output, &room) != (size_t)-1;
    iconv_close(converter);
    *length = (size_t)(output - text);
    return whole;
}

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
    const char *encoding = wide_encoding(bytes, length);
    const size_t room = 2 * length;
    char *text = allocate((int64_t)room + 1, 1);
    if (!encoding)
        memcpy(text, bytes, length);
    if ((encoding && !convert(encoding, bytes, &length, text, room)) || strlen(text) != length) {
        fail(error, STATUS_BAD_INPUT, "%s: not a text file; expected parameters in INI format",
             name);
        free(text);
        return NULL;
    }
    simplify(text);
    return text;
}
