#!/usr/bin/env bash
# package_test.sh STEP PROJECT BUILD LIBDIR: `pack` makes the packages, and the rest try them.
set -euo pipefail
step=$1 project=$2 build=$3 libdir=$4
packages=$build/tests/package/made
consumer=$project/tests/package/consumer

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
prefix=$scratch/prefix
mkdir "$prefix"

fail() {
    echo "$*" >&2
    exit 1
}

expect() {
    local expected=$1 printed
    shift
    printed=$("$@")
    [[ $printed == "$expected" ]] || fail "$* printed '$printed', not '$expected'"
}

unpack_archive() {
    tar -xzf "$packages"/eac-gpu-*.tar.gz -C "$prefix" --strip-components=1
}

try_installation() {
    local root=$1 device=$2 file example=$1/share/eac-gpu/examples/arithmetic.eac
    for file in include/eac/eac.h "$libdir"/libeac.{so,a} share/man/man1/eac-gpu.1 \
        share/bash-completion/completions/eac-gpu share/doc/eac-gpu/{LICENSE,docs/batches.md}; do
        [[ -s $root/$file ]] || fail "$file is not in the package"
    done
    if grep -rlF "$project/" "$root"; then
        fail "those files name the checkout"
    fi
    if readelf -d "$root/bin/eac-gpu" | grep -iE 'NEEDED.*(mpi|opencl|cuda)'; then
        fail "eac-gpu needs a library that a machine may not have"
    fi
    expect "$(sed -n 's/.* Result: //p' "$example")" \
        "$root/bin/eac-gpu" --device "$device" "$example"
}

try_consumers() {
    expect "[a] [b] (a b)" "$1/with_shared"
    expect "[a] [b] (a b)" "$1/with_static"
}

build_with_cmake() {
    cmake -S "$consumer" -B consumer "$@"
    cmake --build consumer --target with_shared with_static
    try_consumers consumer
}

# The sources as they are now, committed or not.
make_repository() {
    mkdir repository
    cp -R "$project"/{CMakeLists.txt,cmake,host,include,kernels} repository
    git -C repository init --quiet --initial-branch=main
    git -C repository add --all
    git -C repository -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
        commit --quiet --message=Sources
}

# Prints the last -O option that a subproject's build gives each file, or "none".
optimisation_of() {
    local file level
    for file; do
        level=$(grep "\"command\".*/$file" consumer/compile_commands.json) ||
            fail "no $file is built"
        grep -oE ' -O\w*' <<<"$level" | tail -n 1 | tr -d ' ' || echo none
    done | xargs
}

expect_optimisation() {
    rm -rf consumer
    env -u CFLAGS -u CMAKE_BUILD_TYPE cmake -S "$consumer" -B consumer -DEAC_CUDA=OFF \
        -DEAC_REPOSITORY="file://$scratch/repository" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:2}"
    expect "$1" optimisation_of consumer.c base/job.c run/diagnostic.c
}

case $step in
pack)
    rm -rf "$packages"
    cpack --config "$build/CPackConfig.cmake" -B "$packages"
    ;;
archive)
    unpack_archive
    # Compiling the kernels is slow, so this shares the OpenCL tests' cache.
    XDG_CACHE_HOME=$build/tests/opencl/cache/pocl try_installation "$prefix" 0
    ;;
deb)
    dpkg-deb --extract "$packages"/eac-gpu_*.deb "$prefix"
    try_installation "$prefix/usr" cpu
    depends=$(dpkg-deb --field "$packages"/eac-gpu_*.deb Depends)
    [[ $depends == *libc* && $depends != *mpi* ]] || fail "the .deb depends on '$depends'"
    ;;
find_package)
    unpack_archive
    build_with_cmake -DCMAKE_PREFIX_PATH="$prefix"
    ;;
pkg_config)
    unpack_archive
    export PKG_CONFIG_PATH=$prefix/$libdir/pkgconfig
    read -ra flags <<<"$(pkg-config --cflags --libs eac)"
    "$CC" "$consumer/consumer.c" "${flags[@]}" -Wl,-rpath,"$prefix/$libdir" -o with_shared
    read -ra flags <<<"$(pkg-config --static --cflags --libs eac)"
    "$CC" "$consumer/consumer.c" "${flags[@]/#-leac/-l:libeac.a}" -o with_static
    try_consumers .
    ;;
fetch_content)
    make_repository
    build_with_cmake -DEAC_REPOSITORY="file://$scratch/repository" -DEAC_CUDA=OFF \
        -DCMAKE_BUILD_TYPE=Debug
    ;;
subproject_flags)
    make_repository
    expect_optimisation "none -O3 -O3"
    expect_optimisation "none none none" -DCMAKE_BUILD_TYPE=Debug
    expect_optimisation "-O1 -O1 -O1" -DCMAKE_C_FLAGS=-O1
    ;;
*) fail "there is no step called $step" ;;
esac
