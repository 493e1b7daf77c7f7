/* Core-seconds for each cell of a mesh. */
#pragma once

struct cell_costs {
    double setup, step, history_row, spectrum;
};
