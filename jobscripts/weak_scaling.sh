#!/usr/bin/env bash
#SBATCH --job-name=weak-scaling
#SBATCH --nodes=8 --ntasks-per-node=8 --cpus-per-task=8 --threads-per-core=1
#SBATCH --exclusive --time=01:00:00
# One copy of a periodic problem for each core. Submit it with sbatch, or run it on this machine.
#     jobscripts/weak_scaling.sh FILE.ini [section.key=value ...]
set -euo pipefail
source jobscripts/launch.sh
: "${1:?give a parameter file}"

cells=$(resolved cells "$@")
lower=$(resolved lower "$@")
upper=$(resolved upper "$@")

# Prints the overrides that repeat the box COPIES times. Each factor goes to the next axis in turn.
tiled() {
    awk -v copies="$1" -v cells="$cells" -v lower="$lower" -v upper="$upper" 'BEGIN {
        axes = split(cells, count); split(lower, low); split(upper, high)
        for (turn = 0; copies > 1; turn++) {
            for (factor = 2; copies % factor; factor++) ;
            axis = turn % axes + 1; copies /= factor; count[axis] *= factor
            high[axis] = low[axis] + factor * (high[axis] - low[axis])
        }
        for (axis = 1; axis <= axes; axis++) {
            counts = counts comma count[axis]; highs = highs comma sprintf("%.17g", high[axis])
            comma = ","
        }
        print "mesh.cells=" counts, "mesh.upper=" highs
    }'
}

while read -r ranks each; do
    read -ra box <<<"$(tiled $((ranks * each)))"
    time_steps weak_scaling "$ranks" "$each" "$@" "${box[@]}"
done < <(core_counts)
(echo "Now run: bench/scaling.py ${RESULTS:-output}/weak_scaling") || true
