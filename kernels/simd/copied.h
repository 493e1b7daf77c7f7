/* Lanes from several batches, for the back ends that collect them by copying. */
#pragma once

struct gathered {
    const vec *first;
};

static inline struct gathered gathered_whole(const vec *batch)
{
    return (struct gathered){batch};
}

static inline vec gathered_row(struct gathered rows, ptrdiff_t row)
{
    return rows.first[row];
}

/* As a plain array, which may be `buffer`. */
static inline const vec *gathered_rows(struct gathered rows, int count, vec *buffer)
{
    (void)count, (void)buffer;
    return rows.first;
}

/* Finds `count` rows whose lane l starts at the address lanes[l], inside a batch, and steps by
 * VEC_LANES. They may be in `buffer`. */
static inline struct gathered vec_gather(vec_address lanes, int count, vec *buffer)
{
    return gathered_whole(collect_lanes(lanes, count, buffer));
}
