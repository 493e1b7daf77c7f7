#!/usr/bin/env bash
#SBATCH --job-name=likwid
#SBATCH --nodes=1 --ntasks-per-node=1 --cpus-per-task=64 --threads-per-core=1
#SBATCH --exclusive --time=00:30:00
# Hardware counters for each phase, on one node. Build with -Dlikwid=enabled.
#     jobscripts/likwid_node.sh FILE.ini [section.key=value ...]
set -euo pipefail
# Slurm runs a copy of this script, from another directory.
here=$(dirname "$(readlink -f "$0")")
[[ -f $here/launch.sh ]] || here=jobscripts
[[ -f $here/launch.sh ]] || here=$(cd "${SLURM_SUBMIT_DIR:-.}" && realpath "$(scontrol show job "$SLURM_JOB_ID" |
    sed -En 's|^ *Command=(.*/)?[a-z_]+\.sh.*|\1.|p' | tail -n 1)")
# shellcheck source=jobscripts/launch.sh
source "$here/launch.sh"
: "${1:?give a parameter file}"

directory=${RESULTS:-output}/likwid
mkdir -p "$directory"
cores=E:N:$threads
((hyperthreads == 1)) || cores+=:1:$hyperthreads
for group in ${LIKWID_GROUPS:-FLOPS_DP L2 MEM}; do
    if [[ -e $directory/$group.csv ]] && ! grep -qs '^STRUCT,Info' "$directory/$group.csv"; then
        echo "$directory/$group.csv is not a table of LIKWID's; move it, or set RESULTS." >&2
        exit 2
    fi
    OMP_NUM_THREADS=$threads likwid-perfctr -C "$cores" -g "$group" -m \
        -o "$directory/$group.csv" "$lodestone" run "$1" time.max_steps=20 \
        output.snapshots=false "${@:2}" output.directory="$directory/$group" output.overwrite=true
done
