#include <string.h>

#include "src/app/commands.h"
#include "src/params/named_grids.h"
#include "src/params/value.h"
#include "src/util/comm.h"

static bool some_problem_sets(const struct key *key)
{
    for (int p = 0; p < PROBLEM_COUNT; p++)
        if (problem_default(PROBLEMS[p], key->name))
            return true;
    return false;
}

static void print_key(const struct key *key)
{
    char values[400];
    value_describe(key, values, sizeof values);
    printf("%s\n    %s\n    values:  %s\n", key->name, key->meaning, values);
    if (key->fallback)
        printf("    default: %s%s\n", key->fallback,
               some_problem_sets(key) ? ", or the problem's own" : "");
    else if (some_problem_sets(key))
        puts("    default: the problem's own");
    if (key->problem)
        printf("    only for the problem %s\n", key->problem);
    if (key->needs)
        printf("    only with %s\n", key->needs->text);
}

bool command_keys(int argc, char **argv, struct error *error)
{
    int listed = 0;
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++) {
        if (argc > 0 && !key_is_in_section(key, argv[0]) && strcmp(key->name, argv[0]) != 0)
            continue;
        if (comm_is_root())
            print_key(key);
        listed++;
    }
    for (enum grid_key k = 0; k < GRID_KEYS; k++) {
        const struct grid_key_name name = grid_key_name("NAME", k);
        const struct key key = named_grid_key(0, k, &name);
        if (argc > 0 && !key_is_in_section(&key, argv[0]) && strcmp(argv[0], "grid.NAME") != 0 &&
            strcmp(key.name, argv[0]) != 0)
            continue;
        if (comm_is_root())
            print_key(&key);
        listed++;
    }
    if (argc == 0 || strcmp(argv[0], "constants") == 0) {
        if (comm_is_root())
            print_key(&(struct key){
                .name = "constants.NAME",
                .type = KEY_FORMULA,
                .meaning = "A name of your own, for later constants, formulas and a plug-in."});
        listed++;
    }
    if (listed > 0)
        return true;
    fail(error, STATUS_BAD_INPUT, "unknown section %s; the sections are", argv[0]);
    for (const struct key *key = KEYS; key < KEYS + KEY_COUNT; key++)
        if (key == KEYS || !keys_share_section(key - 1, key))
            error_append(error, "%s %.*s", key == KEYS ? "" : ",", key_section_length(key),
                         key->name);
    error_append(error, ", grid, constants");
    return false;
}
