# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# For the scripts that run inside a chroot, which source it.

die() { echo "${0##*/}: $*" >&2; exit 1; }

[[ -e /.relaystream-chroot ]] || die "it changes the system; run tests/systems/deb.sh instead"

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || die "$output"$'\n'"failed: $*"
}

apt_get() { quietly sudo apt-get --no-install-recommends "$@"; }

# Nobody is there to answer a question.
echo 'APT::Get::Assume-Yes "true";' | sudo tee /etc/apt/apt.conf.d/assume-yes >/dev/null
echo 'debconf debconf/frontend select Noninteractive' | sudo debconf-set-selections
