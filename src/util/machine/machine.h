/* The processes, cores, memory and clock that the run has. */
#pragma once

#include <stdint.h>

#include "src/util/error.h"
#include "src/util/machine/affinity.h"

/* Starts HDF5 and MPI, and chooses the number of threads. Call machine_stop even after a failure.
 */
bool machine_start(int *argc, char ***argv, struct error *error);
void machine_stop(void);

int machine_threads(void);

/* Whether all threads take denormal numbers for 0. Floats become that small ahead of any front, and
 * many CPUs then slow down a hundredfold. */
void machine_flush_denormals(bool flushes);
const struct affinity *machine_affinity(void);

/* Bytes of memory that this rank may count on: its fraction of the node's, within any limit. */
double machine_memory_per_rank(void);

/* The most resident memory that this rank has held, in bytes. */
int64_t machine_peak_memory(void);

/* The bytes of the program and its libraries, once MPI had started. */
int64_t machine_memory_at_start(void);

/* Seconds since machine_start. */
double machine_clock(void);
