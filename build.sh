#!/usr/bin/env bash
# ./build.sh        installs what is missing, and builds into build/
# ./build.sh run    then runs a small 3D Sedov blast
# ./build.sh test   then runs the tests
# CMAKE_ARGS holds further arguments for CMake.
set -euo pipefail
cd "$(dirname "$0")"

action=${1:-build}
case $action in
build | run | test) ;;
*)
    echo "usage: ./build.sh [run | test]" >&2
    exit 2
    ;;
esac

packages=(build-essential cmake pkgconf libhdf5-dev libyaml-dev libmuparser-dev libjansson-dev zlib1g-dev
    libpng-dev libopenmpi-dev openmpi-bin)
if [ "$action" = test ]; then
    packages+=(libcmocka-dev bsdutils locales)
fi
cmake/install-packages "${packages[@]}"

jobs=$(getconf _NPROCESSORS_ONLN)
# shellcheck disable=SC2086 # the arguments are meant to be split
cmake -S . -B build ${CMAKE_ARGS:-}
cmake --build build --parallel "$jobs"

case $action in
run) build/crksph run problems/sedov_3d.yml --set constants.n=24 --output build/sedov_3d --overwrite ;;
test) ctest --test-dir build --parallel "$jobs" --output-on-failure --no-tests=error ;;
esac
