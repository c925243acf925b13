#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Makes a bare Debian in a folder, clones this checkout's last commit into it, and runs
# "./run demo" and "./run test" there as a user with sudo.
#
#   sudo tests/systems/chroot.sh FOLDER [RELEASE]      the release is trixie (Debian 13) by default
#
# A folder from an earlier run keeps its packages. Delete it to start bare again.
set -euo pipefail

die() { echo "chroot.sh: $*" >&2; exit 1; }

(($# == 1 || $# == 2)) || die "usage: sudo $0 FOLDER [RELEASE]"
((EUID == 0)) || die "a chroot needs root: run it with sudo"
checkout=$(cd "$(dirname "$(readlink -f "$0")")/../.." && pwd)
system=$(readlink -m "$1")
marker=$system/.relaystream-chroot

if [[ ! -e $marker ]]; then
    [[ -z $(ls -A "$system" 2>/dev/null) ]] || die "$system is not empty; name a new folder"
    command -v debootstrap >/dev/null || { apt-get update && apt-get install -y debootstrap; }
    debootstrap --variant=minbase --include=sudo,git,ca-certificates "${2:-trixie}" "$system"
    chroot "$system" useradd --create-home --shell /bin/bash tester
    echo 'tester ALL=(ALL) NOPASSWD: ALL' >"$system/etc/sudoers.d/tester"
    printf '#!/bin/sh\nexit 101\n' >"$system/usr/sbin/policy-rc.d" # start no service
    chmod +x "$system/usr/sbin/policy-rc.d"
    touch "$marker"
fi

# It reaches the package servers as this machine does.
cp -L /etc/resolv.conf /etc/hosts "$system/etc/"
cp -rLT /usr/local/share/ca-certificates "$system/usr/local/share/ca-certificates" || true
chroot "$system" update-ca-certificates >/dev/null

rm -rf "$system/home/tester/gr-relaystream"
git -c safe.directory='*' clone --quiet --no-local "$checkout" "$system/home/tester/gr-relaystream"
chroot "$system" chown -R tester: /home/tester

# In namespaces of its own, so that no mount or process outlives it.
exec unshare --mount --pid --fork bash -c '
    set -e
    mount --bind "$0" "$0" && mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys"
    chroot "$0" su - tester -c "cd gr-relaystream && ./run demo && ./run test"' "$system"
