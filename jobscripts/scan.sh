#!/usr/bin/env bash
#SBATCH --job-name=lodestone-scan
#SBATCH --nodes=1 --ntasks-per-node=8 --cpus-per-task=8 --threads-per-core=1
#SBATCH --exclusive --time=24:00:00
#SBATCH --requeue --open-mode=append --signal=USR1@600
# A production run for each line of overrides in SCAN.txt, in a directory named after that line.
# A job array takes one line for each task. Otherwise the lines run in turn.
#     sbatch --array=1-N jobscripts/scan.sh FILE.ini DIRECTORY SCAN.txt [section.key=value ...]
set -euo pipefail
# Slurm runs a copy of this script, from another directory.
here=$(dirname "$(readlink -f "$0")")
[[ -f $here/launch.sh ]] || here=jobscripts
[[ -f $here/launch.sh ]] || here=$(cd "${SLURM_SUBMIT_DIR:-.}" && realpath "$(scontrol show job "$SLURM_JOB_ID" |
    sed -En 's|^ *Command=(.*/)?[a-z_]+\.sh.*|\1.|p' | tail -n 1)")
scan=${3:?give a parameter file, an output directory and a file of overrides}

listed=$(sed -E '1s/^\xef\xbb\xbf//; s/\r/\n/g' "$scan" |
    sed -E 's/(^|[[:space:]])#.*//; s/[[:space:]]*([=,])[[:space:]]*/\1/g; /^[[:space:]]*$/d')
mapfile -t lines <<<"$listed"
task=${SLURM_ARRAY_TASK_ID:-}
if [[ -z $listed ]] || [[ -n $task && ($task -lt 1 || $task -gt ${#lines[@]}) ]]; then
    echo "$scan has $(grep -c . <<<"$listed") lines of overrides; --array counts them from 1." >&2
    exit 2
fi
[[ -z $task ]] || lines=("${lines[task - 1]}")

for line in "${lines[@]}"; do
    read -ra overrides <<<"$line"
    name=$(IFS=+ && echo "${overrides[*]}")
    command=("$here/production.sh" "$1" "$2/${name//\//%}" "${@:4}" "${overrides[@]}")
    ((${#lines[@]} > 1)) || exec "${command[@]}"
    "${command[@]}"
done
