/* Named numbers that modules save in a snapshot, as the attributes and tables of /restart.
 *
 * A module has one function that names its numbers to an archive. The same function saves and
 * loads, so the two cannot drift apart. Every rank has the whole archive. */
#pragma once

#include "src/util/exact_sum.h"
#include "src/util/files/h5.h"
#include "src/util/memory.h"

enum { ARCHIVE_NAME_LENGTH = 31, MAX_TABLE_AXES = 4 };

struct archive_entry {
    char name[ARCHIVE_NAME_LENGTH + 1];
    bool is_real;
    int axes; /* 0 for an attribute */
    int64_t shape[MAX_TABLE_AXES];
    int64_t first, count; /* among the numbers */
};

union archive_number {
    double real;
    int64_t integer;
};

/* Start from {0} to save. */
struct archive {
    bool is_loading;
    LIST_OF(struct archive_entry) entries;
    LIST_OF(union archive_number) numbers;
    const char *missing; /* the first name that could not be loaded */
    bool is_impossible;
};

void archive_reals(struct archive *archive, const char *name, double *values, int64_t count);
void archive_integers(struct archive *archive, const char *name, int64_t *values, int64_t count);

/* Collective. Each rank has its part of these sums; the first loads them whole. */
void archive_exact_sums(struct archive *archive, const char *name, struct exact_sum *parts,
                        int count);

/* For more than a few hundred numbers. It gets a checksum. */
void archive_table(struct archive *archive, const char *name, int axes, const int64_t *shape,
                   double *values);

/* For a name that older files lack. Always true when saving. */
bool archive_has(const struct archive *archive, const char *name);

/* Marks a loaded archive as damaged unless its values are `possible`. Returns that. */
bool archive_expect(struct archive *archive, bool possible);

/* These two tell what a count and an amount may be. */
bool is_possible_count(int64_t value);
bool is_possible_amount(double value);

/* Fails with STATUS_FILE_ERROR if anything that was asked for is missing or impossible. */
bool archive_is_whole(const struct archive *archive, const char *path, struct error *error);

/* One rank. `unread` names a dataset of the group that is no part of the archive. */
bool archive_write(const struct archive *archive, hid_t file);
void archive_read(struct archive *archive, hid_t file, const char *unread);

/* Collective. Gives every rank the first rank's. */
void archive_share(struct archive *archive);

void archive_free(struct archive *archive);
