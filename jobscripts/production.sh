#!/usr/bin/env bash
#SBATCH --job-name=lodestone
#SBATCH --nodes=4 --ntasks-per-node=8 --cpus-per-task=8 --threads-per-core=1
#SBATCH --exclusive --time=24:00:00
#SBATCH --requeue --open-mode=append --signal=USR1@600
# A long run that requeues itself until it is done. Slurm's signal, ten minutes before the limit,
# makes it stop at a checkpoint. A STOP file in the directory ends the chain.
#     sbatch jobscripts/production.sh FILE.ini DIRECTORY [section.key=value ...]
set -euo pipefail
# Slurm runs a copy of this script, from another directory.
here=$(dirname "$(readlink -f "$0")")
[[ -f $here/launch.sh ]] || here=jobscripts
[[ -f $here/launch.sh ]] || here=$(cd "${SLURM_SUBMIT_DIR:-.}" && realpath "$(scontrol show job "$SLURM_JOB_ID" |
    sed -En 's|^ *Command=(.*/)?[a-z_]+\.sh.*|\1.|p' | tail -n 1)")
# shellcheck source=jobscripts/launch.sh
source "$here/launch.sh"
directory=${2:?give a parameter file and an output directory}

status=0
launch_into "$directory" "$most_ranks" "$threads" run --resume "$1" "${@:3}" || status=$?

if ((status == 75 && !is_cancelled)) && [[ -n ${SLURM_JOB_ID:-} ]] &&
    ! grep -q '"message": "stopped by a STOP file' "$directory/summary.json"; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
