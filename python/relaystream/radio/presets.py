# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the radios that the Soapy examples know. See docs/guides/other-radios.md."""

from dataclasses import dataclass

MODEM_RATE = 1_000_000  # packet_rx's sample rate, which holds 150 kHz of carrier offset.
BIT_RATE = 250_000


@dataclass(frozen=True)
class Side:
    """The receiving or the transmitting side of a radio.

    Args:
        antenna: the driver's name for the port.
        gain: the overall gain in dB.
        buffer_size: the samples that the driver moves at once.
        buffers: how many of those can wait.
        stream_args: the stream's arguments for the driver.
    """

    antenna: str
    gain: float
    buffer_size: int
    buffers: int
    stream_args: str = ""


@dataclass(frozen=True)
class Preset:
    """How to run one kind of radio through gr-soapy.

    Args:
        driver: the name of its SoapySDR driver.
        samp_rate: samples a second, a multiple of MODEM_RATE.
        band: the lowest and the highest frequency in Hz.
        rx: its receiver.
        tx: its transmitter, if it has one.
        full_duplex: whether one device can do both at once.
        zero_fill: whether it needs an unbroken stream, since it sends only whole buffers.
        iq_balance: the value that leaves the balance of I and Q alone.
    """

    driver: str
    samp_rate: int
    band: tuple[float, float]
    rx: Side
    tx: Side | None = None
    full_duplex: bool = True
    zero_fill: bool = False
    iq_balance: float = 0.0

    @property
    def offset(self) -> float:
        """How far below the signal the receiver tunes, to keep its DC spike out of the way."""
        return self.samp_rate / 4

    @property
    def length_tag(self) -> str:
        """The key of the tag that ends a burst at the sink, or "" for none."""
        return "" if self.zero_fill else "packet_len"


PRESETS = {
    "pluto": Preset(
        "plutosdr",
        4_000_000,
        (70e6, 6e9),
        # gr-soapy refuses bufflen, because this driver does not list it.
        rx=Side("A_BALANCED", 30, 65536, 4),
        tx=Side("A", 50, 4096, 4),
    ),
    "hackrf": Preset(
        "hackrf",
        8_000_000,
        (1e6, 6e9),
        rx=Side("TX/RX", 32, 131072, 15),
        # Zeros keep the transmit buffers full, so each of them adds delay.
        tx=Side("TX/RX", 20, 131072, 4, "buffers=4"),
        full_duplex=False,
        zero_fill=True,
    ),
    "lime": Preset(
        "lime",
        5_000_000,
        (30e6, 3.8e9),
        rx=Side("LNAH", 30, 4080, 2048),
        tx=Side("BAND2", 30, 4080, 2048),
        iq_balance=1.0,  # This driver takes 0 as a gain of 0 for I.
    ),
    "rtlsdr": Preset(
        "rtlsdr",
        2_000_000,
        (27e6, 1.764e9),
        rx=Side("RX", 30, 8192, 256, "bufflen=16384,buffers=256"),  # bufflen counts bytes.
    ),
}


def receiver(name: str, frequency: float) -> Preset:
    """Return a preset, or raise ValueError if there is none or it cannot tune there.

    Args:
        name: a key of PRESETS.
        frequency: the signal's frequency in Hz.
    """
    if name not in PRESETS:
        raise ValueError(f"there is no preset {name!r}: choose from {', '.join(PRESETS)}")
    low, high = PRESETS[name].band
    if not low <= frequency <= high:
        raise ValueError(
            f"{name} tunes from {low / 1e6:g} to {high / 1e6:g} MHz, "
            f"not to {frequency / 1e6:g} MHz: choose another frequency for this hop"
        )
    return PRESETS[name]


def transmitter(name: str, frequency: float, also_receives: bool = False) -> Preset:
    """Return a preset, or raise ValueError if it cannot transmit like this.

    Args:
        name: a key of PRESETS.
        frequency: the signal's frequency in Hz.
        also_receives: whether the same device is to receive meanwhile.
    """
    if name in PRESETS and PRESETS[name].tx is None:
        raise ValueError(f"{name} only receives: choose another radio to transmit")
    preset = receiver(name, frequency)
    if also_receives and not preset.full_duplex:
        raise ValueError(
            f"{name} is half duplex, so a relay needs two devices: "
            "name them with --rx-device serial=... and --tx-device serial=..."
        )
    return preset
