#include <omp.h>
#include <stdlib.h>

#include "src/util/machine/machine.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    if (!machine_start(argc, argv, &(struct error){0}) || atexit(machine_stop) != 0)
        abort();
    omp_set_num_threads(1);
    return 0;
}
