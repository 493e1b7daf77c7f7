/* For a failure that one rank meets between collective calls. */
#pragma once

#include "src/util/error.h"

/* Prints it and ends all ranks. */
_Noreturn void abort_run(const char *format, ...) PRINTF_LIKE(1);
