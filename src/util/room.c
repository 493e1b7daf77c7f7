#include "src/util/room.h"

#include <stdlib.h>
#include <string.h>

#include "src/util/abort.h"
#include "src/util/memory.h"

struct room room_for(int64_t bytes, struct room *spare)
{
    struct room room = *spare;
    *spare = (struct room){0};
    if (room.start && bytes <= room.bytes && room.bytes <= 2 * bytes) {
#ifndef NDEBUG
        memset(room.start, 0xff, (size_t)room.bytes);
#endif
        return room;
    }
    room.bytes = room.start ? bytes + bytes / 8 : bytes; /* a mesh that changed will again */
    free(room.start);
    room.start = try_allocate_batches(room.bytes);
    if (!room.start)
        abort_run("out of memory for the mesh");
    return room;
}

void *room_reserve(struct room *room, int64_t bytes)
{
    if (!room->start || room->bytes < bytes)
        *room = room_for(bytes, room);
    return room->start;
}
