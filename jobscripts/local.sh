#!/usr/bin/env bash
# Installs what is missing, builds Lodestone, and runs it on all cores of this machine.
set -euo pipefail
# shellcheck source=jobscripts/common.sh
source "$(dirname "$0")/common.sh"

if (($# == 0)); then
    echo "usage: $0 FILE.ini [section.key=value ...]" >&2
    exit 2
fi
# shellcheck disable=SC2119 # nothing beyond the usual packages
need_build_packages
build build
exec "$root/build/lodestone" run "$@"
