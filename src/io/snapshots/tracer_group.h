/* The tracers in a snapshot: the group /tracers. Those in the gas follow the order of their cells,
 * so each rank's are one run of rows, however many ranks read them. */
#pragma once

#include "src/io/snapshots/slabs.h"
#include "src/physics/tracers/id_order.h"
#include "src/physics/tracers/swarm.h"

enum tracer_dataset { TRACER_COUNT, TRACER_ID, TRACER_PLACE, TRACER_RIDERS, TRACER_DATASETS };

/* With no swarm, each function on it does nothing. */
struct tracer_group {
    const struct swarm *swarm;
    const struct solution *solution;
    int64_t bytes;
    struct slab_dataset datasets[TRACER_DATASETS];
    int64_t first_in_gas, checksums[TRACER_DATASETS];
    struct id_order order; /* of the riders */
};

/* Collective. It sorts the `swarm`, which may be NULL. */
struct tracer_group tracer_group_plan(struct swarm *swarm, const struct solution *solution);
void tracer_group_free(struct tracer_group *group);

/* First rank only. These create the datasets, empty, and give them their checksums. */
bool tracer_group_lay_out(hid_t file, const struct tracer_group *group);
bool tracer_group_seal(hid_t file, const struct tracer_group *group);

/* Collective. */
bool tracer_group_fill(const struct h5_filler *filler, struct tracer_group *group);

/* Collective. The file's mesh has been doubled so often. If it has no tracers, the swarm stays
 * empty. */
bool tracer_group_read(struct swarm *swarm, const struct solution *solution, const char *path,
                       int doublings, struct error *error);
