/* A directory's record of the files that a run wrote there. One rank. */
#pragma once

#include "src/util/error.h"

enum ownership {
    OWNER_USER,    /* the run has no file of that name */
    OWNER_LIKELY,  /* it is taken for the run's, on evidence alone */
    OWNER_CHANGED, /* it is no longer what the run wrote */
    OWNER_RUN
};

struct ledger {
    char *directory;
    void *entries;  /* a tree of tsearch */
    bool is_stored; /* the directory has one */
};

/* It is empty if the directory has none. */
struct ledger ledger_read(const char *directory);
void ledger_free(struct ledger *ledger);

/* Each `path` is that of a file in the directory. The second also looks at the file. */
bool ledger_lists(const struct ledger *ledger, const char *path);
enum ownership ledger_owner(const struct ledger *ledger, const char *path);

/* Enters a file as it is now, as OWNER_RUN or OWNER_LIKELY. */
void ledger_adopt(struct ledger *ledger, const char *path, enum ownership owner);

/* From now until it is freed, it is kept up to date on disk, and the next two act on it. It must
 * not move. */
bool ledger_keep(struct ledger *ledger, struct error *error);

/* Enters a whole file that is about to be named `path`, unless another's file has that name. Files
 * in other directories pass. */
bool ledger_admit(const char *unfinished, const char *path, struct error *error);

/* For a file that has gone. */
void ledger_forget(const char *path);
