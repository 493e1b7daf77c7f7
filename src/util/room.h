/* Memory for batches that one mesh hands on to the next, since fresh pages are slow to touch. */
#pragma once

#include <stdint.h>

/* Start from {0}, and free `start`. */
struct room {
    void *start;
    int64_t bytes;
};

/* Takes over `spare`, and gives it back if it suits. The contents are undefined. Ends the run if
 * memory runs out. */
struct room room_for(int64_t bytes, struct room *spare);

/* Makes it no smaller than that, and gives its start. The contents are undefined. */
void *room_reserve(struct room *room, int64_t bytes);
