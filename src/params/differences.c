#include "src/params/differences.h"

#include <stdlib.h>
#include <string.h>

#include "src/util/text.h"

/* Takes over `key`. */
static struct difference *item_for(difference_list *list, char *key)
{
    for (int64_t n = 0; n < list->count; n++)
        if (strcmp(list->items[n].key, key) == 0) {
            free(key);
            return &list->items[n];
        }
    struct difference *item = LIST_APPEND(*list);
    *item = (struct difference){.key = key};
    return item;
}

static void add_values(difference_list *list, const struct config *config, bool is_after)
{
    char *text = config_text(config), *rest = text;
    const char *section = "";
    for (char *line; (line = strsep(&rest, "\n"));) {
        const char *equals = strstr(line, " = ");
        if (*line == '[') {
            line[strcspn(line, "]")] = '\0';
            section = line + 1;
        } else if (equals && *line != '#') {
            struct difference *item =
                item_for(list, text_format("%s.%.*s", section, (int)(equals - line), line));
            *(is_after ? &item->after : &item->before) = copy_text(equals + strlen(" = "));
        }
    }
    free(text);
}

static void free_item(struct difference item)
{
    free(item.key);
    free(item.before);
    free(item.after);
}

difference_list differences_between(const struct config *before, const struct config *after)
{
    difference_list list = {0};
    add_values(&list, before, false);
    add_values(&list, after, true);
    int64_t count = 0;
    for (int64_t n = 0; n < list.count; n++) {
        const struct difference item = list.items[n];
        if (item.before && item.after && strcmp(item.before, item.after) == 0)
            free_item(item);
        else
            list.items[count++] = item;
    }
    list.count = count;
    return list;
}

void differences_free(difference_list *differences)
{
    for (int64_t n = 0; n < differences->count; n++)
        free_item(differences->items[n]);
    free(differences->items);
    *differences = (difference_list){0};
}
