#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Makes a bare Debian in a folder, clones this checkout's last commit into it, and runs
# "./run demo" and "./run test" there, or another command, as a user with sudo.
#
#   sudo tests/systems/chroot.sh FOLDER [RELEASE [COMMAND]]
#
# The release is trixie (Debian 13) by default. A folder from an earlier run keeps its packages.
# Delete it to start bare again.
set -euo pipefail
# shellcheck source=tests/systems/bare.sh
. "$(dirname "$(readlink -f "$0")")/bare.sh"

(($# >= 1 && $# <= 3)) || die "usage: sudo $0 FOLDER [RELEASE [COMMAND]]"
system=$(readlink -m "$1")

make_system "$system" "${2:-trixie}"
clone_into "$system"
inside "$system" "cd gr-relaystream && ${3:-./run demo && ./run test}"
