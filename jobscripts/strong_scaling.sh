#!/usr/bin/env bash
#SBATCH --job-name=strong-scaling
#SBATCH --nodes=8 --ntasks-per-node=8 --cpus-per-task=8 --threads-per-core=1
#SBATCH --exclusive --time=01:00:00
# One problem on ever more cores. Submit it with sbatch, or run it on this machine.
#     [FIRST_RANKS=N] jobscripts/strong_scaling.sh FILE.ini [section.key=value ...]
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
for count in "${core_counts[@]}"; do
    read -r ranks each <<<"$count"
    time_steps strong_scaling "$ranks" "$each" "$@"
done
(echo "Now run: bench/scaling.py ${RESULTS:-output}/strong_scaling") || true
