/* One MPI tag for each kind of message. */
#pragma once

enum message_tag {
    TAG_BORDER = 1,
    TAG_HALO,
    TAG_MIGRATION,
    TAG_CENSUS,
    TAG_PIECE,
    TAG_TRACERS,
    TAG_OWNERS,
    TAG_IMPORT,
    TAG_ROUTE
};
