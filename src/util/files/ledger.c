/* Each line of the file has a name and a struct mark. Sizes and checksums survive a copy of the
 * directory, which times and inodes do not. A later line takes the place of an earlier one. */
#include "src/util/files/ledger.h"

#include <fcntl.h>
#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "src/util/files/files.h"
#include "src/util/memory.h"
#include "src/util/text.h"

#define LEDGER_NAME ".lodestone_files"

/* The checksum is of so many bytes at each end. */
enum { CHECKED_BYTES = 32 << 10 };

/* In place of a size. */
enum { GONE = -1, UNCHECKED = -2 };

struct mark {
    int64_t size, checksum;
    bool is_final; /* the file has just this content: it gains no rows, and is no older version */
};

struct ledger_entry {
    char *name;
    struct mark mark[2]; /* and the one before, since a run may die before it renames its file */
};

/* That of the directory which this process has locked. */
static struct ledger *kept;

static const char *name_in(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const struct ledger_entry *)a)->name, ((const struct ledger_entry *)b)->name);
}

static struct ledger_entry *find(const struct ledger *ledger, const char *path)
{
    const struct ledger_entry wanted = {.name = (char *)name_in(path)};
    struct ledger_entry **node = tfind(&wanted, &ledger->entries, compare_entries);
    return node ? *node : NULL;
}

static void enter(struct ledger *ledger, const char *path, struct mark mark)
{
    struct ledger_entry *entry = find(ledger, path);
    if (!entry) {
        entry = allocate(1, sizeof *entry);
        *entry = (struct ledger_entry){copy_text(name_in(path)), {mark, mark}};
        tsearch(entry, &ledger->entries, compare_entries);
    }
    entry->mark[1] = entry->mark[0].size < 0 || mark.is_final ? mark : entry->mark[0];
    entry->mark[0] = mark;
}

/* Of no more than the first `most` bytes. */
static struct mark mark_of(const char *path, int64_t most)
{
    struct mark mark = {.size = GONE};
    struct stat status;
    const int file = open(path, O_RDONLY | O_NONBLOCK);
    if (file >= 0 && fstat(file, &status) == 0 && S_ISREG(status.st_mode))
        mark.size = status.st_size < most ? status.st_size : most;
    const int64_t count = mark.size < CHECKED_BYTES ? mark.size : CHECKED_BYTES;
    for (int end = 0; count > 0 && end < 2; end++) {
        unsigned char bytes[CHECKED_BYTES];
        if (pread(file, bytes, (size_t)count, end ? mark.size - count : 0) == count)
            mark.checksum = (int64_t)crc32((uLong)mark.checksum, bytes, (uInt)count);
    }
    if (file >= 0)
        close(file);
    return mark;
}

static char *ledger_path(const struct ledger *ledger)
{
    return text_format("%s/" LEDGER_NAME, ledger->directory);
}

struct ledger ledger_read(const char *directory)
{
    struct ledger ledger = {.directory = copy_text(directory)};
    char *path = ledger_path(&ledger), *line = NULL;
    FILE *file = fopen(path, "r");
    ledger.is_stored = file != NULL;
    for (size_t room = 0; file && getline(&line, &room, file) > 0;) {
        char *rest = line;
        const char *name = strsep(&rest, " ");
        if (rest && strchr(rest, '\n')) {
            const int64_t size = strtoll(rest, &rest, 10);
            const int64_t checksum = strtoll(rest, &rest, 10);
            enter(&ledger, name, (struct mark){size, checksum, strtol(rest, NULL, 10) != 0});
        }
    }
    if (file)
        fclose(file);
    free(line);
    free(path);
    return ledger;
}

static void free_entry(void *entry)
{
    free(((struct ledger_entry *)entry)->name);
    free(entry);
}

void ledger_free(struct ledger *ledger)
{
    kept = kept == ledger ? NULL : kept;
    tdestroy(ledger->entries, free_entry);
    free(ledger->directory);
    *ledger = (struct ledger){0};
}

bool ledger_lists(const struct ledger *ledger, const char *path)
{
    const struct ledger_entry *entry = find(ledger, path);
    return entry && entry->mark[0].size != GONE;
}

/* A table with no number in its name may have gained rows since it was entered. */
enum ownership ledger_owner(const struct ledger *ledger, const char *path)
{
    const struct ledger_entry *entry = find(ledger, path);
    if (!entry || entry->mark[0].size == GONE)
        return OWNER_USER;
    const struct mark *marks = entry->mark;
    if (marks[0].size == UNCHECKED)
        return OWNER_LIKELY;
    const char *ending = strrchr(name_in(path), '.');
    const bool grows = ending && strcmp(ending, ".csv") == 0 && !strchr(name_in(path), '_');
    for (int n = 0; n < 2; n++) {
        const struct mark found =
            mark_of(path, grows && !marks[n].is_final ? marks[n].size : INT64_MAX);
        if (found.size == marks[n].size && found.checksum == marks[n].checksum)
            return OWNER_RUN;
    }
    return OWNER_CHANGED;
}

static void print_mark(const char *name, struct mark mark, FILE *stream)
{
    fprintf(stream, "%s %" PRId64 " %" PRId64 " %d\n", name, mark.size, mark.checksum,
            mark.is_final);
}

static bool append_lines(const char *path, struct text *lines, bool syncs, struct error *error)
{
    char *text = text_close(lines);
    const bool is_stored =
        files_append_text(path, text, error) && (!syncs || files_sync(path, error));
    free(text);
    return is_stored;
}

static bool enter_and_store(const char *path, struct mark mark, struct error *error)
{
    struct text line;
    char *own = ledger_path(kept);
    enter(kept, path, mark);
    print_mark(name_in(path), mark, text_open(&line));
    const bool is_stored = append_lines(own, &line, mark.size != GONE, error);
    free(own);
    return is_stored;
}

void ledger_adopt(struct ledger *ledger, const char *path, enum ownership owner)
{
    struct mark mark =
        owner == OWNER_RUN ? mark_of(path, INT64_MAX) : (struct mark){.size = UNCHECKED};
    mark.is_final = true;
    if (ledger == kept) /* a failure shows with the next file */
        enter_and_store(path, mark, &(struct error){0});
    else
        enter(ledger, path, mark);
}

static void print_node(const void *node, VISIT visit, void *stream)
{
    const struct ledger_entry *entry = *(struct ledger_entry *const *)node;
    const struct mark *marks = entry->mark;
    if ((visit != postorder && visit != leaf) || marks[0].size == GONE)
        return;
    if (marks[1].size != marks[0].size || marks[1].checksum != marks[0].checksum)
        print_mark(entry->name, marks[1], stream);
    print_mark(entry->name, marks[0], stream);
}

/* It is written anew, since a backup may be a hard link to the old one. On a full disk the old one
 * serves, so that results can still be deleted. */
bool ledger_keep(struct ledger *ledger, struct error *error)
{
    kept = ledger;
    struct text lines;
    twalk_r(ledger->entries, print_node, text_open(&lines));
    char *path = ledger_path(ledger), *fresh = text_format("%s.new", path);
    struct error *fault = ledger->is_stored ? &(struct error){0} : error;
    unlink(fresh);
    if (append_lines(fresh, &lines, true, fault) && rename(fresh, path) != 0)
        fail_on_file(fault, "write", path);
    unlink(fresh);
    free(fresh);
    free(path);
    ledger->is_stored = !failed(error);
    return ledger->is_stored;
}

static bool is_in_kept(const char *path)
{
    const size_t length = kept ? strlen(kept->directory) : 0;
    return kept && strncmp(path, kept->directory, length) == 0 &&
           name_in(path) == path + length + 1;
}

bool ledger_admit(const char *unfinished, const char *path, struct error *error)
{
    if (!is_in_kept(path))
        return true;
    if (files_exist(path) && ledger_owner(kept, path) != OWNER_RUN)
        return fail(error, STATUS_FILE_ERROR,
                    "cannot write %s: a file that is not the run's has that name; move it away",
                    path);
    return enter_and_store(path, mark_of(unfinished, INT64_MAX), error);
}

void ledger_forget(const char *path)
{
    if (is_in_kept(path) && ledger_lists(kept, path))
        enter_and_store(path, (struct mark){.size = GONE}, &(struct error){0});
}
