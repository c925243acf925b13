#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Builds the packages into build/, for "./run deb". It works on a copy, since debhelper writes into
# the source tree, and gives the copy a changelog with the version that CMakeLists.txt states.
set -euo pipefail

root=$(cd "$(dirname "$(readlink -f "$0")")/.." && pwd)
work=$root/build/deb
cd "$root"

# Such as 1.2.0+debian12, so that apt takes the build for a later Debian as an upgrade.
version=$(sed -nE 's/^project\(gr-relaystream VERSION ([0-9.]+).*/\1/p' CMakeLists.txt)
# shellcheck source=/dev/null
version+=$(. /etc/os-release && echo "+$ID${VERSION_ID:-}")

rm -rf "$work"
mkdir -p "$work/source"
# To an empty repository, every file that .gitignore allows is new, in a clone or not.
git init --quiet --bare "$work/empty.git"
git --git-dir="$work/empty.git" --work-tree=. ls-files -z --others --exclude-standard |
    xargs -0 cp -a --parents --target-directory="$work/source"

cat >"$work/source/debian/changelog" <<END
gr-relaystream ($version) unstable; urgency=medium

  * See docs/guides/upgrading.md for what an upgrade needs.

 -- $(sed -n 's/^Maintainer: //p' debian/control)  $(git log -1 --format=%cD 2>/dev/null || date -R)
END

# Debugging symbols would double the time of the build.
cd "$work/source"
DEB_BUILD_OPTIONS="noautodbgsym terse ${DEB_BUILD_OPTIONS:-}" DEB_CXXFLAGS_STRIP=-g \
    dpkg-buildpackage --build=binary --no-sign
rm -f "$root"/build/*relaystream*.{deb,changes,buildinfo}
mv "$work"/*.{deb,changes,buildinfo} "$root/build"
rm -rf "$work"
