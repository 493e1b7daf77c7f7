/* Each command gets the arguments after its name. All ranks run it, and fail together. */
#pragma once

#include "src/util/error.h"

typedef bool command(int argc, char **argv, struct error *error);

command command_run, command_resume, command_check, command_sample, command_import, command_keys,
    command_problems;
