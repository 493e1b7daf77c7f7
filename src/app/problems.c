#include <stdio.h>

#include "src/app/commands.h"
#include "src/problems/problem.h"
#include "src/util/comm.h"

bool command_problems(int argc, char **argv, struct error *error)
{
    (void)argc, (void)argv, (void)error;
    for (int p = 0; comm_is_root() && p < PROBLEM_COUNT; p++)
        printf("%-14s %s\n", PROBLEMS[p]->name, PROBLEMS[p]->summary);
    return true;
}
