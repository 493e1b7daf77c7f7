# shellcheck shell=bash
# Installs and builds, for the scripts that source this file.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Installs whichever of the given Debian packages are missing, or lists them and stops.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not a Debian system; assuming the equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing ${missing[*]}" 2>/dev/null || true
    if ! "${as_root[@]}" apt-get -qq update ||
        ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get -qq -y --no-install-recommends install "${missing[@]}" >/dev/null; then
        echo "Could not install these packages; please install them: ${missing[*]}" >&2
        exit 1
    fi
}

# Installs what the program needs to build, and any further packages given.
need_build_packages() {
    need_packages gcc libc6-dev meson ninja-build pkg-config mpich libmpich-dev \
        libhdf5-mpich-dev libmuparser-dev libfftw3-dev zlib1g-dev libjansson-dev "$@"
}

# install_python LIST PIP_ARGUMENT ...: installs into the virtual environment .venv, unless it has
# since the file LIST last changed, and puts that on the PATH.
install_python() {
    local venv=$root/.venv stamp
    stamp=$venv/$(basename "$1")
    if ! cmp -s "$1" "$stamp"; then
        echo "Installing what ${1#"$root"/} lists into $venv" 2>/dev/null || true
        need_packages python3-venv
        python3 -m venv "$venv" &&
            "$venv/bin/pip" install --quiet --disable-pip-version-check "${@:2}" &&
            cp "$1" "$stamp" || return
    fi
    PATH=$venv/bin:$PATH
}

need_python_package() {
    install_python "$root/python/pyproject.toml" --editable "$root/python"
}

need_python_tools() {
    need_python_package
    install_python "$root/tests/requirements.txt" -r "$root/tests/requirements.txt"
}

# build DIRECTORY [Meson option ...]: configures, and compiles the program.
build() {
    local directory=$root/$1 log
    shift
    local configure=(meson setup "$directory" "$root" "$@")
    [[ -f $directory/build.ninja ]] && configure+=(--reconfigure)
    if [[ ! -f $directory/build.ninja || $# -gt 0 ]] && ! log=$("${configure[@]}" 2>&1); then
        echo "$log" >&2
        exit 1
    fi
    echo "Building $directory/lodestone" 2>/dev/null || true
    if [[ -t 1 ]]; then ninja -C "$directory"; else ninja -C "$directory" --quiet; fi
}
