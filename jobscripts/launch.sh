# shellcheck shell=bash
# Starts Lodestone with pinned ranks and threads: by srun inside a Slurm job, else by mpiexec.
# The scripts that source this file are run or submitted from the checkout, once it is built.

lodestone=${LODESTONE:-$PWD/build/lodestone}
threads=${SLURM_CPUS_PER_TASK:-${OMP_NUM_THREADS:-1}}
most_ranks=${SLURM_NTASKS:-$(($(env -u OMP_NUM_THREADS nproc) / threads))}
most_ranks=$((most_ranks > 0 ? most_ranks : 1))

# launch RANKS THREADS ARGUMENT ...
launch() {
    local ranks=$1 each=$2
    shift 2
    local -x OMP_NUM_THREADS=$each OMP_PLACES=cores OMP_PROC_BIND=close
    if [[ -n ${SLURM_JOB_ID:-} ]]; then
        local per_node=$((SLURM_NTASKS / SLURM_JOB_NUM_NODES))
        srun --nodes=$(((ranks + per_node - 1) / per_node)) --ntasks="$ranks" \
            --cpus-per-task="$each" --cpu-bind=cores --distribution=block:block "$lodestone" "$@"
    else
        "$(command -v mpiexec.mpich || echo mpiexec)" -n "$ranks" -bind-to "core:$each" \
            "$lodestone" "$@"
    fi
}

# Prints "RANKS THREADS" for 1, 2, 4 ... cores: first threads fill a rank, then the ranks double.
core_counts() {
    local count
    for ((count = 1; count < threads; count *= 2)); do echo 1 "$count"; done
    for ((count = 1; count <= most_ranks; count *= 2)); do echo "$count" "$threads"; done
}

# time_steps STUDY RANKS THREADS FILE.ini [OVERRIDE ...]: a short run into output/STUDY/RANKSxTHREADS.
time_steps() {
    launch "$2" "$3" run "$4" time.max_steps=20 output.history_interval=1e300 \
        output.snapshot_interval=none output.spectrum_interval=none "${@:5}" \
        output.directory="${RESULTS:-output}/$1/$2x$3" output.overwrite=true </dev/null
}

# resolved KEY FILE.ini [OVERRIDE ...]: prints the value of a key, given without its section.
resolved() {
    launch 1 1 check "${@:2}" </dev/null | sed -n "s/^$1 = //p"
}
