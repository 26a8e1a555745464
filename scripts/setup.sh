# shellcheck shell=bash disable=SC2034 # The scripts that source this one use its variables.
# What the scripts share: the packages that they need, and the build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

build_packages=(
    gcc libc6-dev meson ninja-build pkg-config python3
    libvulkan-dev spirv-headers spirv-tools libstdc++-12-dev libxxhash-dev llvm-19-dev
    libxcb1-dev libxcb-shm0-dev libx11-dev libx11-xcb-dev libwayland-dev
    glslang-tools libpng-dev libcmocka-dev
)

is_debian_12() {
    [[ -r /etc/os-release ]] && grep -qx 'VERSION_CODENAME=bookworm' /etc/os-release
}

# Installs those of the named packages that are missing. Other systems name them differently, so there it only lists them.
need_packages() {
    local package missing=() as_root=()

    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ! is_debian_12; then
        echo "This needs your system's equivalents of these Debian 12 packages: ${missing[*]}" >&2
        return 0
    fi
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -y -qq --no-install-recommends "${missing[@]}" </dev/null >/dev/null
}

# Runs a command, and only if it fails shows its output, less Ninja's progress lines.
quietly() {
    local output

    output=$("$@" 2>&1 </dev/null) && return 0
    grep -vE '^\[[0-9]+/[0-9]+\] ' <<<"$output" >&2
    return 1
}

# usage: configure FOLDER [MESON OPTION...]. A folder that is already configured keeps its options.
configure() {
    [[ -f $1/build.ninja ]] || quietly meson setup "$1" "$root" "${@:2}"
}
