# shellcheck shell=bash
# Starts Lodestone with pinned ranks and threads: by srun inside a Slurm job, else by mpiexec.

lodestone=${LODESTONE:-$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/build/lodestone}
library=$("$lodestone" --mpi)
threads=${SLURM_CPUS_PER_TASK:-${OMP_NUM_THREADS:-1}}

# A core's second hyperthread adds little, so each thread gets a whole core.
hyperthreads=$(LC_ALL=C lscpu 2>/dev/null | sed -n 's/^Thread(s) per core: *\([0-9]*\)$/\1/p;T;q') || true
hyperthreads=${hyperthreads:-1}

# Prints the ranks that each node of the job has room for. Slurm writes 8, 8, 7 as 8(x2),7.
ranks_of_nodes() {
    local nodes=${SLURM_JOB_NUM_NODES:-1} group node
    local tasks=${SLURM_NTASKS:-$nodes}
    local groups=${SLURM_TASKS_PER_NODE:-$((tasks / nodes + 1))(x$((tasks % nodes))),$((tasks / nodes))(x$((nodes - tasks % nodes)))}
    for group in ${groups//,/ }; do
        [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || continue
        for ((node = 0; node < ${BASH_REMATCH[3]:-1}; node++)); do echo "${BASH_REMATCH[1]}"; done
    done
}

if [[ -n ${SLURM_JOB_ID:-} ]]; then
    most_ranks=${SLURM_NTASKS:-$(ranks_of_nodes | awk '{ sum += $1 } END { print sum }')}
else
    most_ranks=$(($(env -u OMP_NUM_THREADS nproc) / hyperthreads / threads))
fi
most_ranks=$((most_ranks > 0 ? most_ranks : 1))

# A default Slurm gives the ranks no way to find each other. The user's or the site's choice stands.
choose_slurm_protocol() {
    [[ -z ${SLURM_MPI_TYPE:-} ]] || return 0
    local site=
    if [[ -n ${SLURM_CLUSTER_NAME:-} ]]; then
        site=$(scontrol show config 2>/dev/null | sed -n 's/^MpiDefault *= *//p') || true
    fi
    [[ -z $site || $site == none || $site == "(null)" ]] || return 0
    case $library in
    "Open MPI"* | MPICH*--with-pmix*) export SLURM_MPI_TYPE=pmix ;;
    MPICH* | MVAPICH*) export SLURM_MPI_TYPE=pmi2 ;;
    esac
}
[[ -z ${SLURM_JOB_ID:-} ]] || choose_slurm_protocol

# choose_launcher RANKS THREADS: sets `launcher`. Debian has a name for each MPI's own mpiexec.
choose_launcher() {
    local ranks=$1 each=$2
    if [[ -n ${SLURM_JOB_ID:-} ]]; then
        local nodes
        nodes=$(ranks_of_nodes | awk -v left="$ranks" 'left > 0 { left -= $1; n++ } END { print n }')
        launcher=(srun --nodes="$nodes" --ntasks="$ranks"
            --cpus-per-task="$each" --cpu-bind=cores --distribution=block:block
            --kill-on-bad-exit=1)
    elif [[ $library == "Open MPI"* ]]; then
        launcher=("$(command -v mpiexec.openmpi || echo mpiexec)" -n "$ranks"
            --map-by "slot:PE=$each" --bind-to core)
    elif [[ $library == MPICH* || $library == MVAPICH* ]]; then
        launcher=("$(command -v mpiexec.mpich || echo mpiexec)" -n "$ranks" -bind-to "core:$each")
    else
        launcher=(mpiexec -n "$ranks")
    fi
}

# launch RANKS THREADS ARGUMENT ...
# Every launcher passes SIGUSR1 on to the ranks, but some answer SIGTERM by killing them. So any
# signal to this script goes on as SIGUSR1, and the launcher has a process group of its own, out of
# reach of the terminal's. `is_cancelled` tells of a SIGTERM or SIGINT.
is_cancelled=0
launch() {
    local -x OMP_NUM_THREADS=$2 OMP_PLACES=cores OMP_PROC_BIND=close
    local launcher child is_interrupted=1 status
    choose_launcher "$1" "$2"
    set -m
    (
        # A launcher dies with the reader of its output, as under `| head`; tee does not.
        [[ ! -p /dev/stdout ]] || exec > >(tee -p /dev/null)
        [[ ! -p /dev/stderr ]] || exec 2> >(tee -p /dev/null >&2)
        exec "${launcher[@]}" "$lodestone" "${@:3}" </dev/null
    ) &
    child=$!
    set +m
    trap 'is_interrupted=1; kill -s USR1 "$child" 2>/dev/null || true' USR1
    trap 'is_interrupted=1 is_cancelled=1; kill -s USR1 "$child" 2>/dev/null || true' TERM INT HUP
    while ((is_interrupted)); do
        is_interrupted=0 status=0
        wait "$child" || status=$?
    done
    trap - USR1 TERM INT HUP
    return "$status"
}

# launch_into DIRECTORY RANKS THREADS ARGUMENT ...: a run or a resume, with its true status.
# A launcher that was signalled may give 0, or a signal's number, for a run that stopped with 75.
launch_into() {
    local summary=$1/summary.json before status=0 recorded
    before=$(stat -c '%i %y' -- "$summary" 2>/dev/null) || true
    launch "${@:2}" "output.directory=$1" || status=$?
    recorded=$(sed -n 's/^  "status": \([0-9]*\),$/\1/p' -- "$summary" 2>/dev/null) || true
    if [[ -n $recorded && $(stat -c '%i %y' -- "$summary") != "$before" ]]; then
        return "$recorded"
    elif ((status == 0)) && [[ $recorded != 0 ]]; then
        echo "The run in $1 ended without a summary, so it was cut short." >&2
        return 1
    fi
    return "$status"
}

# Sets `core_counts` to "RANKS THREADS" for 1, 2, 4 ... cores: first threads fill a rank, then the
# ranks double. With FIRST_RANKS it starts at that many full ranks.
choose_core_counts() {
    local count first=${FIRST_RANKS:-1}
    core_counts=()
    if [[ ! $first =~ ^[1-9][0-9]{0,8}$ ]] || ((first > most_ranks)); then
        echo "FIRST_RANKS=$first must be a count from 1 to $most_ranks, the ranks of this job." >&2
        return 2
    fi
    if [[ -z ${FIRST_RANKS:-} ]]; then
        for ((count = 1; count < threads; count *= 2)); do core_counts+=("1 $count"); done
    fi
    for ((count = first; count <= most_ranks; count *= 2)); do core_counts+=("$count $threads"); done
}

# time_steps STUDY RANKS THREADS FILE.ini [OVERRIDE ...]: a short run into output/STUDY/RANKSxTHREADS.
time_steps() {
    launch_into "${RESULTS:-output}/$1/$2x$3" "$2" "$3" run "$4" time.max_steps=20 \
        output.history_interval=1e300 output.snapshot_interval=none output.spectrum_interval=none \
        output.snapshots=false output.grid_interval=none "${@:5}" output.overwrite=true || return
    ((is_cancelled == 0)) || return 75
}
