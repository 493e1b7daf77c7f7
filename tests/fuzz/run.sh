#!/usr/bin/env bash
# Fuzzes the parameter handling and the audit of snapshots with libFuzzer, each for SECONDS.
# What it finds lands in tests/fuzz/found, which the tests replay.
set -euo pipefail
# shellcheck source=jobscripts/common.sh
source "$(dirname "$0")/../../jobscripts/common.sh"
seconds=${1:-60}
cd "$root"
need_build_packages clang libclang-rt-dev libomp-dev
CC=clang build build/fuzz -Dfuzzers=true -Db_sanitize=address,undefined -Db_lundef=false \
    -Doptimization=1 -Dunit_tests=disabled
export UBSAN_OPTIONS=halt_on_error=1:print_stacktrace=1

cd build/fuzz
mkdir -p corpus_parameters corpus_snapshot
cp "$root"/{params,examples}/*.ini corpus_parameters
./lodestone keys | awk '/^[a-z]/ { print "\"\\x0a" $1 "=\"" }' >keys.txt
for name in parameters snapshot; do
    found=$root/tests/fuzz/found/$name
    "tests/fuzz/fuzz_$name" -max_total_time="$seconds" -max_len=4096 -timeout=10 -dict=keys.txt \
        -artifact_prefix="$found/" "corpus_$name" "$found"
done
