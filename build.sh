#!/usr/bin/env bash
# ./build.sh        installs what is missing, and builds into build/
# ./build.sh run    runs a small 3D Sedov blast, and draws it; a first build then has only what the defaults need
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

read -r -d '' -a packages <cmake/packages.txt || true
read -r -a arguments <<<"${CMAKE_ARGS:-}"
python=$PWD/build/python-env/bin/python
if [ "$action" = test ]; then
    packages+=(libcmocka-dev bsdutils locales python3-venv)
    arguments+=("-DCRKSPH_TEST_PYTHON=$python")
fi
cmake/install-packages "${packages[@]}"

if [ ! -f build/CMakeCache.txt ] && command -v ninja >/dev/null; then
    export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
fi
if [ "$action" = run ] && [ ! -f build/CMakeCache.txt ]; then
    arguments=(-DCRKSPH_LOOPS=defaults -DCRKSPH_TESTS=OFF "${arguments[@]}")
elif [ "$action" != run ] && grep -qsx CRKSPH_LOOPS:STRING=defaults build/CMakeCache.txt; then
    arguments=(-DCRKSPH_LOOPS=local -DCRKSPH_TESTS=ON "${arguments[@]}")
fi

install_python_tools() {
    if [ "$action" = test ] && ! cmp -s python/tests/requirements.txt build/python-env/requirements.txt; then
        echo "Installing the Python packages for the tests into build/python-env"
        python3 -m venv build/python-env
        "$python" -m pip install --quiet --no-compile --requirement python/tests/requirements.txt
        cp python/tests/requirements.txt build/python-env
    fi
}

jobs=$(getconf _NPROCESSORS_ONLN)
install_python_tools &
cmake -S . -B build "${arguments[@]}"
cmake --build build --parallel "$jobs"
wait $!

case $action in
run)
    build/crksph run sedov_3d --set constants.n=24 --set hydro.preset=fast --output build/sedov_3d --overwrite
    build/crksph verify build/sedov_3d | sed -n '/^errors/,$p'
    build/crksph plot build/sedov_3d/snapshot_0001.hdf5 --at 0
    ;;
test) ctest --test-dir build --parallel "$jobs" --output-on-failure --no-tests=error ;;
esac
