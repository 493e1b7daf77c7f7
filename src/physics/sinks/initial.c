#include "src/physics/sinks/initial.h"

#include <string.h>

#include "src/params/text/number.h"

enum { NUMBERS = 7 };

static const char SEPARATORS[] = " \t,";

static bool add_sink(const struct grid *grid, const double *numbers, struct bodies *sinks,
                     struct error *error)
{
    struct body sink = {.id = sinks->list.count, .mass = numbers[0]};
    memcpy(sink.position, numbers + 1, sizeof sink.position);
    memcpy(sink.velocity, numbers + 4, sizeof sink.velocity);
    if (sink.mass <= 0.0)
        return fail(error, STATUS_BAD_INPUT, "sink %d has the mass %g, which is not positive",
                    (int)sink.id, sink.mass);
    for (int axis = 0; axis < 3; axis++)
        if (sink.position[axis] < grid->lower[axis] || sink.position[axis] > grid->upper[axis])
            return fail(error, STATUS_BAD_INPUT, "sink %d is outside the box, at %c = %g",
                        (int)sink.id, "xyz"[axis], sink.position[axis]);
    *LIST_APPEND(sinks->list) = sink;
    return true;
}

bool initial_sinks_read(const struct config *config, struct bodies *sinks, struct error *error)
{
    double numbers[NUMBERS];
    int count = 0;
    for (const char *next = config->sinks.initial; *(next += strspn(next, SEPARATORS));) {
        const size_t length = strcspn(next, SEPARATORS);
        if (!number_parse(next, length, &numbers[count++ % NUMBERS]))
            return fail(error, STATUS_BAD_INPUT, "\"%.*s\" is not a number", (int)length, next);
        if (count % NUMBERS == 0 && !add_sink(&config->grid, numbers, sinks, error))
            return false;
        next += length;
    }
    return count % NUMBERS == 0 ||
           fail(error, STATUS_BAD_INPUT,
                "it has %d numbers, but each sink needs seven: mass x y z v_x v_y v_z", count);
}
