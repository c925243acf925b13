#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Builds the last commit's Debian packages in one bare chroot, and checks them in another that has
# no compiler: the documented install, the main uses, and the removal.
#
#   sudo tests/systems/deb.sh FOLDER [RELEASE...]
#
# The releases are bookworm and trixie (Debian 12 and 13) by default. A folder from an earlier run
# keeps its dependencies and its compiler's cache. Delete it to start bare again.
set -euo pipefail
# shellcheck source=tests/systems/bare.sh
. "$(dirname "$(readlink -f "$0")")/bare.sh"

(($# >= 1)) || die "usage: sudo $0 FOLDER [RELEASE...]"
folder=$(readlink -m "$1")
releases=("${@:2}")
((${#releases[@]})) || releases=(bookworm trixie)

for release in "${releases[@]}"; do
    builder=$folder/$release-build target=$folder/$release-install
    make_system "$builder" "$release"
    clone_into "$builder"
    inside "$builder" "cd gr-relaystream && tests/systems/deb_build.sh"

    make_system "$target" "$release"
    clone_into "$target"
    cp -a {"$builder","$target"}/home/tester/gr-relaystream/build
    inside "$target" "cd gr-relaystream && tests/systems/deb_install.sh"
    echo "$release: passed"
done
