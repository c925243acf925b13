#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# The second half of deb.sh, which runs it in a chroot: install, use and remove the main package.
set -euo pipefail
# shellcheck source=tests/systems/guest.sh
. tests/systems/guest.sh

checkout=$PWD
install_as_documented() {
    local command
    command=$(grep -m1 -o '^sudo apt install .*gr-relaystream_[^ ]*' docs/guides/install.md)
    echo "$command"
    quietly bash -c "$command"
}
compilers() {
    find /usr/bin /usr/lib /usr/libexec -executable ! -type d -regextype egrep \
        -regex '.*/([^/]*-)?(cc|c\+\+|gcc|g\+\+|clang|cc1plus|as)(-[0-9]+)?'
}
listing() {
    sudo find / -xdev \( -path /home -o -path /root -o -path /tmp -o -path /var/log \) -prune \
        -o -print | sort
}

echo "== install"
apt_get update
install_as_documented
apt_get autoremove --purge -oAPT::AutoRemove::{Recommends,Suggests}Important=false

# Debian 12's gnuradio needs g++, by way of pyqtgraph, SciPy and Pythran. An empty package takes its
# place, so that the uses below show that ours needs none.
if grep -qw bookworm /etc/os-release && [[ $(compilers) ]]; then
    echo "removing the compiler that Debian 12's gnuradio brought"
    mkdir -p build/no-compiler/DEBIAN
    printf '%s\n' 'Package: no-compiler' 'Version: 1' 'Architecture: all' 'Maintainer: none' \
        'Provides: c++-compiler' 'Description: nothing' >build/no-compiler/DEBIAN/control
    quietly dpkg-deb --build build/no-compiler
    apt_get install ./build/no-compiler.deb
    apt_get purge --autoremove gcc-12 binutils
fi
[[ ! $(compilers) ]] || die "a compiler is present: $(compilers)"

# The dependencies stay, so the two listings differ only by what our package leaves.
apt_get purge gr-relaystream
before=$(listing)
install_as_documented >/dev/null
cd "$(mktemp -d)"

echo "== demo, also as root, who may write beside the modules"
relaystream demo | grep identical
quietly sudo relaystream demo

echo "== labs"
relaystream examples labs
diff <(cd "$checkout" && find docs examples -type f ! -path '*/figures/*' | sort) \
    <(cd labs && find docs examples -type f | sort)
cd labs
for lab in examples/labs/lab[1-68]_*.py; do
    quietly python3 "$lab"
done
quietly python3 examples/labs/lab7_check.py docs/labs/answers_lab7.py
quietly sudo python3 /usr/share/gnuradio/examples/relaystream/labs/lab3_flip.py

echo "== fit, and the libraries for plots and logs"
relaystream fit examples/traces/radio_hop[12].txt -T 12 --scheme all --save plan.json | tail -n 5
quietly relaystream simulate --plan plan.json --channel independent:0.1 -n 1000 --plot plot.png
[[ -s plot.png ]]
python3 - <<'END'
import openpyxl, scipy.io
from gnuradio import relaystream as rs

book = openpyxl.Workbook()
for cell in "seq", *range(1, 20), *range(22, 40):
    book.active.append([cell])
book.save("log.xlsx")
trace = rs.read_trace("log.xlsx")
scipy.io.savemat("log.mat", {"lost": trace})
assert trace.sum() == 2 and list(rs.read_trace("log.mat")) == list(trace)
END

echo "== grcc, a flowgraph with a window, and what the editor needs"
quietly grcc -o . /usr/share/gnuradio/examples/relaystream/{loopback,erasure_lab}.grc
QT_QPA_PLATFORM=offscreen quietly python3 - <<'END'
from PyQt5.QtWidgets import QApplication
from erasure_lab import erasure_lab

application = QApplication([])
assert not erasure_lab().grab().isNull()
END
quietly python3 -c 'import gi; gi.require_version("Gtk", "3.0"); gi.require_version("PangoCairo", "1.0")'
relaystream link-grc | grep 'no setting'

echo "== three nodes"
PYTHONPATH=$checkout/tests/support python3 "$checkout/tests/systems/three_nodes.py"

echo "== manual pages and completion"
ls /usr/share/man/man1/relaystream{,-fit}.1.gz /usr/share/bash-completion/completions/relaystream

echo "== purge"
apt_get purge gr-relaystream
after=$(listing)
diff <(echo "$before") <(echo "$after")
! grep -i '[/-]relaystream' <<<"$after" || die "those were left"
