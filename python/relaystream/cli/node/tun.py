# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a TUN device, through which this machine's IP packets enter and leave a node."""

import contextlib
import fcntl
import os
import socket
import struct
from collections.abc import Iterator

# From linux/if_tun.h and linux/sockios.h.
_TUNSETIFF = 0x400454CA
_IFF_TUN, _IFF_NO_PI, _IFF_UP = 0x0001, 0x1000, 0x1
_SIOCGIFFLAGS, _SIOCSIFFLAGS, _SIOCSIFMTU = 0x8913, 0x8914, 0x8922
_LONGEST_NAME = 15
_LEAST_MTU = 1280  # that IPv6 allows


def _request(descriptor: int, number: int, name: bytes, layout: str, value: int = 0) -> int:
    request = struct.pack(f"16s{layout}", name, value).ljust(40, b"\0")
    return int(struct.unpack_from(layout, fcntl.ioctl(descriptor, number, request), 16)[0])


@contextlib.contextmanager
def opened(device: str, mtu: int) -> Iterator[int]:
    """The device's descriptor. It is made if need be, and then lasts until this ends.

    With the right to do so, it also gets an MTU at which a packet is one piece, and is brought up.
    """
    name = os.fsencode(device)
    if not 0 < len(name) <= _LONGEST_NAME:
        raise ValueError(f"--tun needs a name of 1 to {_LONGEST_NAME} bytes, not {device!r}")
    with contextlib.ExitStack() as stack:
        try:
            descriptor = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
            stack.callback(os.close, descriptor)
            _request(descriptor, _TUNSETIFF, name, "H", _IFF_TUN | _IFF_NO_PI)
        except PermissionError:
            raise OSError(
                f"may not open the TUN device {device}: run as root, or first make it yours with "
                f"`sudo ip tuntap add dev {device} mode tun user $USER`"
            ) from None
        except OSError as error:
            raise OSError(
                f"cannot open the TUN device {device}: {error.strerror}. It must be a new name, or "
                "a TUN device that no other program has open"
            ) from None
        with socket.socket(type=socket.SOCK_DGRAM) as asker, contextlib.suppress(PermissionError):
            _request(asker.fileno(), _SIOCSIFMTU, name, "i", max(mtu, _LEAST_MTU))
            flags = _request(asker.fileno(), _SIOCGIFFLAGS, name, "H")
            _request(asker.fileno(), _SIOCSIFFLAGS, name, "H", flags | _IFF_UP)
        yield descriptor
