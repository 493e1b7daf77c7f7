/* An Athena++ input file, and what became of each of its keys. A key is named "block/key". */
#pragma once

#include "src/util/error.h"
#include "src/util/memory.h"

struct athinput_key {
    char *name, *value;
    int line;                  /* 0 on the command line */
    bool is_used, is_replaced; /* by a later value, or by none */
    const char *reason;        /* why it is left out, if a translator knows */
};

/* The first refusal stays in `error`. The getters give 0 or "" for what they refuse, so a
 * translator need check only before it computes with their results. */
struct athinput {
    const char *path;
    struct error *error;
    LIST_OF(struct athinput_key) keys;
};

bool athinput_read(struct athinput *input);

/* Takes "block/key=value", as on Athena++'s command line. With no value, it removes the key. */
bool athinput_override(struct athinput *input, const char *argument);
void athinput_free(struct athinput *input);

/* NULL if it is not set. It does not count as used. */
struct athinput_key *athinput_find(const struct athinput *input, const char *name);

/* These mark the key as used. Those with no fallback, or a NULL one, refuse a missing key. */
const char *athinput_text(struct athinput *input, const char *name, const char *fallback);
double athinput_number(struct athinput *input, const char *name);
double athinput_number_or(struct athinput *input, const char *name, double fallback);
int athinput_whole(struct athinput *input, const char *name);
int athinput_whole_or(struct athinput *input, const char *name, int fallback);
bool athinput_switch(struct athinput *input, const char *name);

void athinput_leave_out(struct athinput *input, const char *name, const char *reason);

/* Refuses the file, quoting the key `name` with its line if it is set. `name` may be NULL. */
bool athinput_refuse(const struct athinput *input, const char *name, const char *format, ...)
    PRINTF_LIKE(3);

/* A formatted name, which lives as long as the expression or variable that holds it. */
struct key_name {
    char text[128];
};

struct key_name key_name(const char *format, ...) PRINTF_LIKE(1);

/* `words` has blanks between them. */
bool word_is_among(const char *word, const char *words);
