/* Edits the header, the archive and the tree of a small run. Whatever passes the audits must be
 * safe to use.
 *
 * The first byte chooses the run, and each further four are one edit: what, where (two), value. */
#include <stdlib.h>
#include <string.h>

#include "src/app/run/run.h"
#include "src/io/snapshots/validate.h"
#include "src/params/sections/read.h"
#include "tests/fuzz/fuzz.h"

enum { RUNS = 3, MOST_CELLS = 512, MOST_NUMBERS = 2048 };

struct file {
    struct header header;
    union archive_number numbers[MOST_NUMBERS]; /* of the archive */
    int64_t count;
    int32_t level[MOST_CELLS];
    int64_t index[MOST_CELLS * MAX_DIMENSIONS];
};

static struct config configs[RUNS];
static struct run runs[RUNS];
static struct archive archives[RUNS];

static void archive_modules(struct solution *solution, struct stepper *stepper,
                            struct archive *archive)
{
    solution_archive(solution, archive);
    stepper_archive(stepper, solution, archive);
}

static void write_tree(struct file *file, const struct grid *grid, const struct leaf *leaves)
{
    for (int64_t n = 0; n < file->count; n++) {
        int64_t index[MAX_DIMENSIONS];
        leaf_index(grid, leaves[n], index);
        file->level[n] = (int32_t)leaves[n].level;
        memcpy(&file->index[n * grid->dimensions], index, (size_t)grid->dimensions * sizeof *index);
    }
}

static struct file file_of_run(int run)
{
#define RUN(cells) "[problem] name=uniform\n[amr] levels=4\n[scheme] order=2\n[mesh] cells=" cells
    static const char *const texts[RUNS] = {RUN("5"), RUN("3 2\nboundary=outflow"), RUN("2 1 1")};
    struct solution *solution = &runs[run].solution;
    struct error error = {0};
    if (!solution->config) {
        if (!config_parse(&configs[run], "case.ini", texts[run], strlen(texts[run]),
                          (struct overrides){0}, &error) ||
            !run_start(&runs[run], &configs[run], &error))
            abort();
        archive_modules(solution, &runs[run].stepper, &archives[run]);
    }
    struct file file = {.header = header_of(solution), .count = solution->domain.mesh.count};
    if (archives[run].numbers.count > MOST_NUMBERS)
        abort();
    memcpy(file.numbers, archives[run].numbers.items,
           (size_t)archives[run].numbers.count * sizeof *file.numbers);
    write_tree(&file, &configs[run].grid, solution->domain.mesh.leaves);
    return file;
}

/* With no regard for the balance. */
static void split(struct file *file, const struct grid *grid, int64_t n)
{
    struct leaf leaves[MOST_CELLS];
    const int children = grid_children(grid);
    if (file->count + children > MOST_CELLS || file->level[n] >= grid->levels ||
        validate_leaves(grid, file->level, file->index, file->count, leaves))
        return;
    memmove(&leaves[n + children], &leaves[n + 1], (size_t)(file->count - n - 1) * sizeof *leaves);
    for (int child = children - 1; child >= 0; child--)
        leaves[n + child] = leaf_child(grid, leaves[n], child);
    file->count += children - 1;
    for (int d = 0; d < CELL_DATASETS; d++)
        file->header.shape[d].size[0] = file->count;
    write_tree(file, grid, leaves);
}

static void use(struct file *file, int run)
{
    const struct solution *original = &runs[run].solution;
    const int64_t count = file->header.shape[CELL_LEVEL].size[0];
    const struct grid *grid = &original->config->grid;
    if (count > MOST_CELLS)
        return;
    struct leaf *leaves = allocate(count, sizeof *leaves);
    const char *fault = validate_leaves(grid, file->level, file->index, count, leaves);
    struct mesh mesh;
    mesh_init(&mesh, grid, leaves, count);
    if (fault || validate_tree(&mesh)) {
        mesh_free(&mesh);
        return;
    }
    static struct solution solution;
    struct stepper stepper = {0};
    solution = (struct solution){.config = original->config, .scheme = original->scheme};
    solution_change_mesh(&solution, mesh);
    struct archive loaded = archives[run];
    loaded.is_loading = true;
    loaded.numbers.items = file->numbers;
    archive_modules(&solution, &stepper, &loaded);
    if (archive_is_whole(&loaded, "case.h5", &(struct error){0})) {
        struct archive saved = {0};
        solution_append_place(&solution, stepper.found.powell_rate.cell, &(struct error){0});
        archive_modules(&solution, &stepper, &saved);
        archive_free(&saved);
    }
    domain_free(&solution.domain);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int run = size > 0 ? data[0] % RUNS : 0;
    struct file file = file_of_run(run);
    for (size_t n = 1; n + 4 <= size; n += 4) {
        const size_t where = data[n + 1] + 256U * data[n + 2];
        if (data[n] % 4 == 0)
            ((uint8_t *)&file)[where % offsetof(struct file, count)] = data[n + 3];
        else if (data[n] % 4 == 1)
            ((uint8_t *)file.level)[where % ((size_t)file.count * 4)] = data[n + 3];
        else if (data[n] % 4 == 2)
            ((uint8_t *)file.index)[where % ((size_t)file.count * 24)] = data[n + 3];
        else
            split(&file, &configs[run].grid, (int64_t)where % file.count);
    }
    if (!validate_header(&file.header, &configs[run]))
        use(&file, run);
    return 0;
}
