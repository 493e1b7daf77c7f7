#!/usr/bin/env bash
# Installs what is missing, builds, and regenerates the verification page. --help lists the options.
set -euo pipefail
# shellcheck source=jobscripts/common.sh
source "$(dirname "$0")/../jobscripts/common.sh"

# shellcheck disable=SC2119 # nothing beyond the usual packages
need_build_packages
need_python_package
build build
exec python3 "$root/verification/regenerate.py" "$@"
