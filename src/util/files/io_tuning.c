#include "src/util/files/io_tuning.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define BLANKS " \t"

struct hint {
    char name[MPI_MAX_INFO_KEY], value[MPI_MAX_INFO_VAL];
};

static bool is_plain(char c)
{
    return c > ' ' && c <= '~' && !strchr("#;'\"", c);
}

/* Moves past one word. False, and does not move, at the end or at a word that is no hint. */
static bool take_hint(const char **text, struct hint *hint)
{
    const char *word = *text;
    const size_t length = strcspn(word, BLANKS), name = strcspn(word, "=");
    if (name == 0 || name + 1 >= length || name >= sizeof hint->name ||
        length - name > sizeof hint->value)
        return false;
    for (size_t n = 0; n < length; n++)
        if (!is_plain(word[n]))
            return false;
    *hint = (struct hint){0};
    memcpy(hint->name, word, name);
    memcpy(hint->value, word + name + 1, length - name - 1);
    *text = word + length + strspn(word + length, BLANKS);
    return true;
}

bool io_hints_are_valid(const char *hints)
{
    struct hint hint;
    while (take_hint(&hints, &hint))
        continue;
    return !*hints;
}

static void set_if_chosen(MPI_Info info, const char *name, int64_t number)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, number);
    if (number > 0)
        MPI_Info_set(info, name, text);
}

MPI_Info io_info_new(const struct io_tuning *tuning)
{
    MPI_Info info = MPI_INFO_NULL;
    if (tuning->stripe_count < 1 && tuning->stripe_bytes < 1 && !*tuning->hints)
        return info;
    MPI_Info_create(&info);
    struct hint hint;
    for (const char *rest = tuning->hints; take_hint(&rest, &hint);)
        MPI_Info_set(info, hint.name, hint.value);
    set_if_chosen(info, "striping_factor", tuning->stripe_count);
    set_if_chosen(info, "striping_unit", tuning->stripe_bytes);
    return info;
}

void io_info_free(MPI_Info info)
{
    if (info != MPI_INFO_NULL)
        MPI_Info_free(&info);
}
