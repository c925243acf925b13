#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# The first half of deb.sh, which runs it in a chroot: build, lint, and use the C++ packages.
set -euo pipefail
# shellcheck source=tests/systems/guest.sh
. tests/systems/guest.sh

apt_get update
apt_get install ccache
apt_get purge '?name(relaystream)'

echo "== ./run deb"
home=$(ls -A ~)
CCACHE_DIR=/var/tmp/ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache ./run deb
diff <(echo "$home") <(ls -A ~)
diff <(echo '!! build/') <(git status --porcelain --ignored)

echo "== lintian"
apt_get install lintian
lintian --fail-on error,warning build/*.changes

echo "== a C++ program builds and runs with the library's packages"
apt_get install ./build/libgnuradio-relaystream*.deb
quietly cmake -S tests/systems/consumer -B build/consumer -G Ninja
quietly cmake --build build/consumer
build/consumer/consumer
