/* Where two sets of parameters differ. */
#pragma once

#include "src/params/config.h"
#include "src/util/memory.h"

/* The values are as a parameter file has them, or NULL where one set lacks the key. */
struct difference {
    char *key, *before, *after;
};

typedef LIST_OF(struct difference) difference_list;

difference_list differences_between(const struct config *before, const struct config *after);
void differences_free(difference_list *differences);
