#!/usr/bin/env bash
#SBATCH --job-name=weak-scaling
#SBATCH --nodes=8 --ntasks-per-node=8 --cpus-per-task=8 --threads-per-core=1
#SBATCH --exclusive --time=01:00:00
# One copy of a periodic problem for each core. Submit it with sbatch, or run it on this machine.
#     [FIRST_RANKS=N] jobscripts/weak_scaling.sh FILE.ini [section.key=value ...]
set -euo pipefail
# Slurm runs a copy of this script, from another directory.
here=$(dirname "$(readlink -f "$0")")
[[ -f $here/launch.sh ]] || here=jobscripts
[[ -f $here/launch.sh ]] || here=$(cd "${SLURM_SUBMIT_DIR:-.}" && realpath "$(scontrol show job "$SLURM_JOB_ID" |
    sed -En 's|^ *Command=(.*/)?[a-z_]+\.sh.*|\1.|p' | tail -n 1)")
# shellcheck source=jobscripts/launch.sh
source "$here/launch.sh"
: "${1:?give a parameter file}"

choose_core_counts
parameters=$(launch 1 1 check --quick "$@")

# Prints the overrides that repeat the box COPIES times. Each factor goes to the next axis in turn.
# The driving repeats with the box, so every copy has the same force, flow and step.
tiled() {
    awk -v copies="$1" -F ' = ' '
    /^\[/ { section = substr($0, 2, length($0) - 2) }
    NF == 2 { key[section "." $1] = $2 }
    END {
        axes = split(key["mesh.cells"], count, " ")
        split(key["mesh.lower"], low, " "); split(key["mesh.upper"], high, " ")
        split(key["problem.copies"] == "none" ? "1 1 1" : key["problem.copies"], repeat, " ")
        if (key["driving.power"] != "none") printf "driving.power=%.17g ", copies * key["driving.power"]
        for (turn = 0; copies > 1; turn++) {
            for (factor = 2; copies % factor; factor++) ;
            axis = turn % axes + 1; copies /= factor; count[axis] *= factor; repeat[axis] *= factor
            high[axis] = low[axis] + factor * (high[axis] - low[axis])
        }
        for (axis = 1; axis <= axes; axis++) {
            counts = counts comma count[axis]; highs = highs comma sprintf("%.17g", high[axis])
            repeats = repeats comma repeat[axis]; comma = ","
        }
        if (key["driving.mach"] key["driving.power"] != "nonenone" || key["problem.field"] == "random")
            printf "problem.copies=%s ", repeats
        print "mesh.cells=" counts, "mesh.upper=" highs
    }' <<<"$parameters"
}

for count in "${core_counts[@]}"; do
    read -r ranks each <<<"$count"
    read -ra box <<<"$(tiled $((ranks * each)))"
    time_steps weak_scaling "$ranks" "$each" "$@" "${box[@]}"
done
(echo "Now run: bench/scaling.py ${RESULTS:-output}/weak_scaling") || true
