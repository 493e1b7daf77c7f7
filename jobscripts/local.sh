#!/usr/bin/env bash
# Installs what is missing, builds Lodestone, runs it on all cores of this machine, and draws the
# last state.
set -euo pipefail
# shellcheck source=jobscripts/common.sh
source "$(dirname "$0")/common.sh"

if (($# == 0)); then
    echo "usage: $0 FILE.ini [section.key=value ...]" >&2
    exit 2
fi
# A reader that has gone, as with `| head`, must not end the script or change its status.
trap '' PIPE
# shellcheck disable=SC2119 # nothing beyond the usual packages
need_build_packages
if [[ -f $root/build/build.ninja ]]; then
    build build
else
    # A new build gets only this CPU's kernels, in double precision. The Python package installs
    # meanwhile: in a pipe, since a background job would ignore Ctrl-C. If that fails, it is tried
    # again, aloud, for the picture.
    has_venv=true
    (need_packages python3-venv) || has_venv=false
    if $has_venv; then (need_python_package) </dev/null &>/dev/null || true; fi |
        build build -Disas=native -Dprecisions=double -Dunit_tests=disabled
fi
lodestone=$root/build/lodestone

parameters=()
for argument; do [[ $argument == --resume ]] || parameters+=("$argument"); done
check() { "$lodestone" check --quick "${parameters[@]}"; }
# Parameters that come through a pipe can be read only once.
if [[ -f ${parameters[0]:-} && $(check 2>&1) == *"this build lacks machine.precision"* ]]; then
    build build -Dprecisions=double,single
fi

# Signals go on to the solver, and its status is this script's. Each signal interrupts the wait.
env --default-signal "$lodestone" run "$@" <&0 &
solver=$!
for signal in TERM INT USR1 QUIT; do
    # shellcheck disable=SC2064 # both are known by now
    trap "interrupted=1; kill -s $signal $solver 2>/dev/null || true" "$signal"
done
interrupted=1
while ((interrupted)); do
    interrupted=0 status=0
    wait "$solver" || status=$?
done
trap - TERM INT USR1 QUIT
((status == 0)) || exit "$status"

directory=$(check 2>/dev/null | sed -n 's/^#   output   //p') || true
if (need_python_package) && picture=$("$root/.venv/bin/lodestone-plot" state -- "$directory"); then
    echo "The last state is drawn in $picture" 2>/dev/null || true
else
    echo "The run is whole, but its picture could not be drawn." >&2 || true
fi
