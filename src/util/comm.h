/* The ranks of the run. Only the main thread calls MPI; an MPI error ends all ranks. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "src/util/abort.h"

int comm_rank(void);
int comm_size(void);

static inline bool comm_is_root(void)
{
    return comm_rank() == 0;
}

/* Collective. Gives every rank the lowest failing rank's error. Returns true if none failed. */
bool comm_agree(struct error *error);

/* Collective reductions, with the result on every rank. */
int64_t comm_sum(int64_t value);
int64_t comm_max(int64_t value);
double comm_max_real(double value);

/* Collective. The sum over the ranks before this one. */
int64_t comm_sum_before(int64_t value);

static inline double comm_min_real(double value)
{
    return -comm_max_real(-value);
}

/* Collective. Gives every rank the first rank's bytes. */
void comm_share(void *bytes, int64_t count);

/* Collective. The same for a string, which the other ranks allocate. */
char *comm_share_text(char *text);

/* Prints a warning, on the first rank only, unless it has printed the same before. */
void comm_warn(const char *format, ...) PRINTF_LIKE(1);

/* The n-th that it has printed, or NULL. */
const char *comm_warning(int64_t n);

/* While they are muted, warnings are dropped. */
void comm_mute_warnings(bool mutes);
