/* Keeps two runs out of one directory. The system drops the lock when its holder dies. */
#pragma once

#include "src/base/error.h"

/* Start from {0}. */
struct lock {
    int file;
    char *path;
};

/* Does nothing if it is held already. */
bool lock_take(struct lock *lock, const char *directory, struct error *error);
void lock_release(struct lock *lock);
