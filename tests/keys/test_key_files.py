# SPDX-License-Identifier: GPL-3.0-or-later
"""Making and reading key files."""

import pytest
from block_support import Chain
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main
from key_support import KEY, key_file, nacl_open


def test_keygen_makes_private_keys_and_overwrites_nothing(tmp_path, capsys):
    first, second, link = (tmp_path / name for name in ("first", "second", "link"))
    assert main(["keygen", str(first)]) == main(["keygen", str(second)]) == 0
    key = first.read_bytes()
    assert len(key) == 32 and key != second.read_bytes()
    assert first.stat().st_mode & 0o777 == 0o600
    link.symlink_to(tmp_path / "nowhere")
    assert main(["keygen", str(first)]) == main(["keygen", str(link)]) == 2
    assert first.read_bytes() == key and not link.exists()
    said = capsys.readouterr()
    assert "exists" in said.err and key.hex() not in said.out + said.err
    assert Chain(rs.seal(first), rs.unseal(first)).run([b"hello"]) == [b"hello"]


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("digits", [KEY.hex(), f" {KEY.hex(' ').upper()}\r\n\r\n"])
def test_hexadecimal_digits_are_the_same_key(tmp_path, digits, encoding):
    (sealed,) = Chain(rs.seal(key_file(tmp_path, digits.encode(encoding)))).run([b"hello"])
    assert nacl_open(sealed) == b"hello"


@pytest.mark.parametrize(
    "content",
    [b"", KEY[:31], KEY + b"\n", bytes(32), b"z" * 64, KEY * 99]
    + [KEY.hex()[:size].encode() for size in (32, 62, 63)]
    + [(KEY.hex() + tail).encode() for tail in ("00", " " * 2000 + "00")],
    ids=len,
)
def test_what_is_no_key_is_refused_and_not_shown(tmp_path, content):
    with pytest.raises(ValueError, match="link.key.*relaystream keygen") as refusal:
        rs.unseal(key_file(tmp_path, content))
    assert KEY.hex()[:16] not in str(refusal.value)


@pytest.mark.parametrize("block", [rs.seal, rs.unseal])
def test_a_missing_key_never_means_no_protection(tmp_path, block):
    with pytest.raises(ValueError, match="no key file is named"):
        block("")
    with pytest.raises(ValueError, match="No such file"):
        block(tmp_path / "missing", optional=True)
    with pytest.raises(ValueError, match="Is a directory"):
        block(tmp_path)
    with pytest.raises(ValueError, match="^give the path of a key file, and never the key itself$"):
        block(KEY.hex())
    assert Chain(block("", optional=True)).run([b"hello"]) == [b"hello"]
