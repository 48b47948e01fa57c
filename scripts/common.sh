# shellcheck shell=bash
# What the scripts share: getting the packages that they need, and building.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cores=$(getconf _NPROCESSORS_ONLN)

say() {
    printf '%s\n' "$*" >&2
}

is_debian() {
    command -v apt-get >/dev/null && command -v dpkg-query >/dev/null
}

# A tool counts wherever it came from; for the rest, only the package manager knows.
is_present() {
    local package=$1 tool=$2
    if [[ -n $tool ]]; then
        command -v "$tool" >/dev/null
    else
        is_debian && [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>&1) == installed ]]
    fi
}

install_packages() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            say "There is no sudo here. As root, run: apt-get install $*"
            exit 2
        fi
        apt=(sudo "${apt[@]}")
    fi
    # One unreachable source need not matter, so only the installation decides.
    "${apt[@]}" update || true
    "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}

# Each argument is "Debian package|its program, if it has one|what it is".
require() {
    local entry package tool purpose packages=() lines=() tool_is_missing=false
    for entry in "$@"; do
        IFS='|' read -r package tool purpose <<<"$entry"
        if ! is_present "$package" "$tool"; then
            packages+=("$package")
            lines+=("$(printf '  %-22s %s' "$package" "$purpose")")
            if [[ $tool == cc || $tool == make || $tool == cmake ]]; then
                tool_is_missing=true
            fi
        fi
    done
    if ((${#packages[@]} == 0)); then
        return
    fi
    if is_debian; then
        say "Installing these packages with apt-get$( ((EUID == 0)) || echo ', through sudo'):"
        printf '%s\n' "${lines[@]}" >&2
        install_packages "${packages[@]}"
        return
    fi
    say "Install these if you do not have them (the names are Debian's):"
    printf '%s\n' "${lines[@]}" >&2
    if $tool_is_missing; then
        exit 2
    fi
    say "Going on with what CMake finds."
}

# shellcheck disable=SC2034 # for the scripts that read this one
build_packages=(
    "build-essential|cc|a C11 compiler"
    "make|make|the build tool"
    "cmake|cmake|CMake 3.20 or later"
    "ocl-icd-opencl-dev||the OpenCL headers and loader"
    "pocl-opencl-icd||an OpenCL driver that runs on the processor"
    "libedit-dev||history and completion at the prompt"
)

# configure FOLDER [CMAKE OPTION]...
configure() {
    local folder=$1
    shift
    cmake -S "$root" -B "$folder" "$@" | sed -n '/left out/p' >&2
}

# configure_sanitized FOLDER SANITIZERS [CMAKE OPTION]...: for the cpu device alone, unless the options
# say otherwise. The compiler is clang, which has libFuzzer, and whose warnings differ from gcc's.
configure_sanitized() {
    require "${build_packages[@]}" "libcmocka-dev||the unit-test library" "clang|clang|a C compiler"
    require "libclang-rt-$(clang -dumpversion | cut -d . -f 1)-dev||clang's sanitizers"
    configure "$1" -DEAC_SANITIZE="$2" -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=Debug \
        -DCMAKE_C_FLAGS=-O1 -DEAC_WERROR=ON \
        -DEAC_CUDA=OFF -DEAC_OPENCL=OFF -DEAC_MPI=OFF "${@:3}"
}

# build FOLDER [TARGET]...
build() {
    local folder=$1
    shift
    say "Building in ${folder#"$PWD"/} ..."
    if ! cmake --build "$folder" --parallel "$cores" ${1:+--target "$@"} >"$folder/build.log" 2>&1; then
        cat "$folder/build.log" >&2
        exit 2
    fi
}

# run_tests FOLDER [CTEST OPTION]...
run_tests() {
    local folder=$1
    shift
    ctest --test-dir "$folder" --parallel "$cores" --timeout 600 --output-on-failure \
        --no-tests=error "$@"
}
