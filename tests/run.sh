#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. --sanitized runs the short ones under the
# sanitizers instead. --full does both, and adds the long runs.
set -euo pipefail
# shellcheck source=jobscripts/common.sh
source "$(dirname "$0")/../jobscripts/common.sh"

if (($# > 1)) || [[ $# == 1 && $1 != --full && $1 != --sanitized ]]; then
    echo "usage: $0 [--full | --sanitized]" >&2
    exit 2
fi
cd "$root"
need_build_packages libcmocka-dev libsimde-dev libbenchmark-dev g++ likwid git groff-base \
    libsimgrid-dev
if [[ ${1:-} == --full ]]; then
    need_packages clang libomp-dev openmpi-bin libopenmpi-dev libhdf5-openmpi-dev \
        gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user slurmctld slurmd slurm-client munge \
        xvfb xauth libgl1-mesa-dri libglx-mesa0 chromium
fi
need_python_tools

# Another MPI may have taken over the plain name.
MPIEXEC=${MPIEXEC:-$(command -v mpiexec.mpich || echo mpiexec)}
export MPIEXEC
strictness=-Dwerror=$([[ -n ${CI:-} ]] && echo true || echo false)

test_optimized() {
    build build -Disas=avx512,avx2,generic -Dprecisions=double,single -Dunit_tests=enabled \
        -Dbenchmarks=enabled "$strictness"
    meson test -C build --print-errorlogs --quiet
    pytest -q -n auto -m "not parallel" "$@"
    pytest -q -m parallel "$@"
}

# With assertions on. This build's AVX-512 is emulated, so every CPU tests it. AVX2 would
# add half to the build, so it waits for --full.
test_sanitized() {
    local isas=avx512,generic
    [[ $1 == --sanitized ]] || isas+=,avx2
    build build/sanitized -Db_sanitize=address,undefined -Doptimization=1 -Db_ndebug=false \
        -Demulate_avx512=true -Disas="$isas" -Dunit_tests=enabled "$strictness"
    export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1
    export HWLOC_PLUGINS_PATH=/dev/null # they come with Open MPI, and leak inside MPI_Init
    meson test -C build/sanitized --print-errorlogs --quiet
    export LODESTONE=build/sanitized/lodestone
    pytest -q -n auto -m "short and not parallel"
    pytest -q -m "short and parallel"
}

[[ ${1:-} == --sanitized ]] || test_optimized "$@"
(($# == 0)) || test_sanitized "$1"
