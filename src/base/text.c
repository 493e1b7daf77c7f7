#include "src/base/text.h"

#include <stdarg.h>

#include "src/base/comm.h"

FILE *text_open(struct text *text)
{
    text->stream = open_memstream(&text->characters, &text->length);
    if (!text->stream)
        comm_abort("out of memory for text");
    return text->stream;
}

char *text_close(struct text *text)
{
    const bool broken = ferror(text->stream);
    if (fclose(text->stream) != 0 || broken)
        comm_abort("out of memory for text");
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
