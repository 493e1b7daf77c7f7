/* Keeps two runs out of one directory. */
#pragma once

#include <pthread.h>

#include "src/util/error.h"

/* Start from {0}. It must not move. */
struct lock {
    int file, pipe[2];
    char *path;
    pthread_t pulse;
};

/* Does nothing if it is held already. It may wait half a minute, to see if another host's run has
 * died. */
bool lock_take(struct lock *lock, const char *directory, struct error *error);
void lock_release(struct lock *lock);
