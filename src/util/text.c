#include "src/util/text.h"

#include <stdarg.h>

#include "src/util/abort.h"

FILE *text_open(struct text *text)
{
    text->stream = open_memstream(&text->characters, &text->length);
    if (!text->stream)
        abort_run("out of memory for text");
    return text->stream;
}

char *text_close(struct text *text)
{
    const bool broken = ferror(text->stream);
    if (fclose(text->stream) != 0 || broken)
        abort_run("out of memory for text");
    return text->characters;
}

char *text_format(const char *format, ...)
{
    struct text text;
    va_list arguments;
    va_start(arguments, format);
    vfprintf(text_open(&text), format, arguments);
    va_end(arguments);
    return text_close(&text);
}

/* The ranges of the second byte rule out overlong forms, surrogates and all past U+10FFFF. */
int text_character_length(const char *text)
{
    const unsigned char *c = (const unsigned char *)text;
    if (*c < 0x80)
        return 1;
    const int length = *c < 0xc2 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf5 ? 4 : 0;
    const int least = *c == 0xe0 ? 0xa0 : *c == 0xf0 ? 0x90 : 0x80;
    const int most = *c == 0xed ? 0x9f : *c == 0xf4 ? 0x8f : 0xbf;
    for (int n = 1; n < length; n++)
        if (c[n] < (n == 1 ? least : 0x80) || c[n] > (n == 1 ? most : 0xbf))
            return 0;
    return length;
}
