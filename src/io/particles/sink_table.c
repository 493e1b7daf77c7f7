#include "src/io/particles/sink_table.h"

#include <stdlib.h>

#include "src/util/text.h"

static char *line_of(const struct body *sink, double time, bool names)
{
    const struct column columns[] = {
        {"time", time},
        {"id", (double)sink->id},
        {"mass", sink->mass},
        {"x", sink->position[0]},
        {"y", sink->position[1]},
        {"z", sink->position[2]},
        {"v_x", sink->velocity[0]},
        {"v_y", sink->velocity[1]},
        {"v_z", sink->velocity[2]},
        {"spin_x", sink->spin[0]},
        {"spin_y", sink->spin[1]},
        {"spin_z", sink->spin[2]},
    };
    return table_line(columns, COUNT_OF(columns), names);
}

char *sink_table_names(void)
{
    return line_of(&(struct body){0}, 0.0, true);
}

char *sink_table_rows(const struct bodies *sinks, double time)
{
    struct text rows;
    FILE *stream = text_open(&rows);
    for (int64_t n = 0; n < sinks->list.count; n++) {
        char *line = line_of(&sinks->list.items[n], time, false);
        fputs(line, stream);
        free(line);
    }
    return text_close(&rows);
}
