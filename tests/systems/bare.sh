# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Bare Debian systems in folders, for the scripts beside this one, which source it.

die() { echo "${0##*/}: $*" >&2; exit 1; }

((EUID == 0)) || die "a chroot needs root: run it with sudo"
checkout=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../.." && pwd)

# make_system FOLDER RELEASE: makes a bare Debian with the user "tester", who has sudo. A folder
# from an earlier run keeps its packages.
make_system() {
    local system=$1 marker=$1/.relaystream-chroot
    if [[ ! -e $marker ]]; then
        [[ -z $(ls -A "$system" 2>/dev/null) ]] || die "$system is not empty; name a new folder"
        command -v debootstrap >/dev/null || { apt-get update && apt-get install -y debootstrap; }
        mkdir -p "$system"
        unshare --mount debootstrap --variant=minbase --include=sudo,ca-certificates "$2" "$system"
        chroot "$system" useradd --create-home --shell /bin/bash tester
        echo 'tester ALL=(ALL) NOPASSWD: ALL' >"$system/etc/sudoers.d/tester"
        printf '#!/bin/sh\nexit 101\n' >"$system/usr/sbin/policy-rc.d" # start no service
        chmod +x "$system/usr/sbin/policy-rc.d"
        echo force-unsafe-io >"$system/etc/dpkg/dpkg.cfg.d/no-sync"
        touch "$marker"
    fi
    # It reaches the package servers as this machine does.
    cp -L /etc/resolv.conf /etc/hosts "$system/etc/"
    cp -rLT /usr/local/share/ca-certificates "$system/usr/local/share/ca-certificates" || true
    chroot "$system" /usr/sbin/update-ca-certificates >/dev/null
}

# inside FOLDER COMMAND: runs a shell command as tester, in namespaces of its own, so that no mount
# or process outlives it.
inside() {
    # shellcheck disable=SC2016
    unshare --mount --pid --fork --kill-child bash -c '
        set -e
        mount --bind "$0" "$0" && mount -t proc proc "$0/proc"
        mount --rbind /dev "$0/dev" && mount --rbind /sys "$0/sys"
        chroot "$0" su - tester -c "$1"' "$1" "$2"
}

# clone_into FOLDER: a fresh clone of the last commit, as tester's ~/gr-relaystream.
clone_into() {
    rm -rf "$1/home/tester/gr-relaystream"
    git -c safe.directory='*' clone --quiet --no-local "$checkout" "$1/home/tester/gr-relaystream"
    chroot "$1" chown -R tester: /home/tester
}
