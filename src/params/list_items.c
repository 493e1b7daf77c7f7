#include "src/params/list_items.h"

#include <ctype.h>
#include <string.h>

#include "src/problems/physical_constants.h"

#define BLANKS " \t"
#define BINARY_OPERATORS "*/^<>=!&|?:"

static int depth_after(char c, int depth)
{
    return depth + (c == '(') - (c == ')' && depth > 0);
}

/* `blank` is not the item's first character. */
static bool continues_past(const char *item, const char *blank)
{
    const char *next = blank + strspn(blank, BLANKS);
    const bool is_sign = *next == '+' || *next == '-';
    return *next && (strchr(BINARY_OPERATORS "+-", blank[-1]) || strchr(BINARY_OPERATORS, *next) ||
                     (is_sign && isblank((unsigned char)next[1])) ||
                     item + physical_constant_factor(item) == blank);
}

size_t list_item_length(const char *text)
{
    const char *c = text;
    for (int depth = 0; *c && (depth > 0 || *c != ','); depth = depth_after(*c++, depth)) {
        if (depth > 0 || !isblank((unsigned char)*c))
            continue;
        if (c == text || !continues_past(text, c))
            break;
        c += strspn(c, BLANKS) - 1;
    }
    return (size_t)(c - text);
}

/* The next outside brackets, or NULL. */
static const char *next_comma(const char *text)
{
    for (int depth = 0; *text; depth = depth_after(*text++, depth))
        if (*text == ',' && depth == 0)
            return text;
    return NULL;
}

bool list_has_comma_between_digits(const char *text)
{
    for (const char *c = next_comma(text); c; c = next_comma(c + 1))
        if (c > text && isdigit((unsigned char)c[-1]) && isdigit((unsigned char)c[1]))
            return true;
    return false;
}

bool list_commas_are_doubtful(const char *text)
{
    for (const char *c = next_comma(text); c; c = next_comma(c + 1))
        if (c[1] == '0' && isdigit((unsigned char)c[2])) /* as in 1,024 or 0,05 */
            return true;
    return list_has_comma_between_digits(text) && strpbrk(text, BLANKS); /* as in 0,5 1,5 */
}
