# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of the radios that the Soapy examples know. See docs/guides/other-radios.md."""

import math
from dataclasses import dataclass, replace
from typing import Any

from .burst import airtime

MODEM_RATE = 1_000_000  # packet_rx's sample rate, which holds 150 kHz of carrier offset.
BIT_RATE = 250_000
HIGH_BAND = 2e9  # From this frequency up, a radio uses its `antenna`, and below its `low_antenna`.
BUSIEST = 0.85  # The share of a slot that a padded burst may take. A relay catches up in the rest.


@dataclass(frozen=True)
class Side:
    """The receiving or the transmitting side of a radio.

    Args:
        antenna: the driver's name for the port.
        gain: the overall gain in dB.
        buffer_size: the samples that the driver moves at once.
        buffers: how many of those can wait, in the driver and in the libraries below it.
        stream_args: the stream's arguments for the driver.
        low_antenna: the port below HIGH_BAND, if that is another.
    """

    antenna: str
    gain: float
    buffer_size: int
    buffers: int
    stream_args: str = ""
    low_antenna: str = ""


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
        tx_rate: the highest rate at which it transmits without gaps, if that is below `samp_rate`.
            Its buffers last as long at that rate.
        pads: whether it pads each burst to a whole buffer.
        chosen_by: the key of the device argument that tells two such radios apart.
        one_a_process: whether the driver takes all such radios of a process for one.
        device: the device arguments with which to open it.
    """

    driver: str
    samp_rate: int
    band: tuple[float, float]
    rx: Side
    tx: Side | None = None
    full_duplex: bool = True
    zero_fill: bool = False
    iq_balance: float = 0.0
    tx_rate: int = 0
    pads: bool = False
    chosen_by: str = "serial"
    one_a_process: bool = False
    device: str = ""

    @property
    def offset(self) -> float:
        """How far below the signal the receiver tunes, to keep its DC spike out of the way.

        At the modem's own rate there is no room for that, and the modem removes the spike.
        """
        return self.samp_rate / 4 if self.samp_rate > MODEM_RATE else 0.0

    @property
    def length_tag(self) -> str:
        """The key of the tag that ends a burst at the sink, or "" for none."""
        return "" if self.zero_fill else "packet_len"

    @property
    def flush(self) -> int:
        """The zeros that push a last burst out of the queue, which the driver drops as it stops.

        One more buffer is being filled, and one more stands for the radio's own memory.
        """
        return (self.tx.buffers + 2) * self.tx.buffer_size if self.tx else 0

    def for_slots(self, slot_period: float, frame_size: int) -> "Preset":
        """Return the settings with which it can send a frame in every slot.

        Where the padding of a burst would not fit the slot, the stream is filled with zeros
        instead, so that bursts share buffers.

        Args:
            slot_period: seconds from frame to frame.
            frame_size: the bytes in the largest frame.
        """
        preset = _at_tx_rate(self)
        if not (preset.tx and preset.pads):
            return preset
        buffer = preset.tx.buffer_size / preset.samp_rate
        padded = math.ceil(airtime(frame_size, BIT_RATE, 1) / buffer) * buffer
        return replace(preset, zero_fill=padded > BUSIEST * slot_period)


PRESETS = {
    "pluto": Preset(
        "plutosdr",
        4_000_000,
        (70e6, 6e9),
        # A buffer holds the rate / 60, rounded up to a power of two. gr-soapy refuses bufflen,
        # because this driver does not list it.
        rx=Side("A_BALANCED", 30, 131072, 4),
        # Up to SoapyPlutoSDR 0.2.2 transmit buffers hold 4,096 samples, which leaves gaps above
        # 1 MS/s. Later versions size them as above. The settings suit both.
        tx=Side("A", 50, 131072, 4),
        tx_rate=1_000_000,
        pads=True,
        chosen_by="uri",
        one_a_process=True,
    ),
    "hackrf": Preset(
        "hackrf",
        8_000_000,
        (1e6, 6e9),
        rx=Side("TX/RX", 32, 131072, 15),
        # Zeros keep the transmit buffers full, so each adds delay. libhackrf has four of its own.
        tx=Side("TX/RX", 20, 131072, 4 + 4, "buffers=4"),
        full_duplex=False,
        zero_fill=True,
    ),
    "lime": Preset(
        "lime",
        5_000_000,
        (30e6, 3.8e9),
        # These are the ports of a LimeSDR-USB. For a Mini, see use_automatic_port.
        rx=Side("LNAH", 30, 4080, 1028, low_antenna="LNAW"),
        tx=Side("BAND2", 30, 4080, 1028 + 16, low_antenna="BAND1"),  # 16 are USB transfers.
        iq_balance=1.0,  # This driver takes 0 as a gain of 0 for I.
    ),
    "rtlsdr": Preset(
        "rtlsdr",
        2_000_000,
        (27e6, 1.764e9),
        rx=Side("RX", 30, 8192, 256, "bufflen=16384,buffers=256"),  # bufflen counts bytes.
    ),
}


def receiver(name: str, frequency: float, device: str = "") -> Preset:
    """Return a preset with the ports for a frequency, or raise ValueError if it cannot tune there.

    Args:
        name: a key of PRESETS.
        frequency: the signal's frequency in Hz.
        device: SoapySDR's arguments that choose one radio of several.
    """
    if name not in PRESETS:
        raise ValueError(f"there is no preset {name!r}: choose from {', '.join(PRESETS)}")
    preset = PRESETS[name]
    low, high = preset.band
    if not low <= frequency <= high:
        raise ValueError(
            f"{name} tunes from {low / 1e6:g} to {high / 1e6:g} MHz, "
            f"not to {frequency / 1e6:g} MHz: choose another frequency for this hop"
        )
    if preset.chosen_by != "serial" and "serial" in _arguments(device):
        raise ValueError(
            f"the driver of {name} ignores serial=, and would take the first radio that it finds: "
            f"give {preset.chosen_by}=..., as SoapySDRUtil --find prints it"
        )

    def tuned(side: Side) -> Side:
        low_band = side.low_antenna and frequency < HIGH_BAND
        return replace(side, antenna=side.low_antenna) if low_band else side

    return replace(preset, rx=tuned(preset.rx), tx=preset.tx and tuned(preset.tx), device=device)


def transmitter(
    name: str, frequency: float, also_receives: bool = False, device: str = ""
) -> Preset:
    """Return a preset as `receiver` does, or raise ValueError if it cannot transmit like this.

    Its method `for_slots` then gives the rate and the kind of stream that suit the slots.

    Args:
        name: a key of PRESETS.
        frequency: the signal's frequency in Hz.
        also_receives: whether the same device is to receive meanwhile.
        device: SoapySDR's arguments that choose one radio of several.
    """
    if name in PRESETS and PRESETS[name].tx is None:
        raise ValueError(f"{name} only receives: choose another radio to transmit")
    preset = receiver(name, frequency, device)
    if also_receives and not preset.full_duplex:
        raise ValueError(
            f"{name} is half duplex, so a relay needs two devices: "
            "name them with --rx-device serial=... and --tx-device serial=..."
        )
    return preset


def relay(rx: tuple[str, float, str], tx: tuple[str, float, str]) -> tuple[Preset, Preset]:
    """Return the presets with which one process receives and transmits, or raise ValueError.

    One radio that does both has one sample rate, which is that of its transmitter.

    Args:
        rx: the receiver's name, frequency and device, as for `receiver`.
        tx: the same for the transmitter.
    """
    (rx_name, rx_freq, rx_device), (tx_name, tx_freq, tx_device) = rx, tx
    if rx_name == tx_name and receiver(*rx).one_a_process:
        rx_device, tx_device = rx_device or tx_device, tx_device or rx_device
        if _arguments(rx_device) != _arguments(tx_device):
            raise ValueError(
                f"the driver of {rx_name} opens only one radio in a process, so {tx_device} would "
                f"be taken for {rx_device}: use one for both hops, or another kind for one hop"
            )
    shared = (rx_name, _arguments(rx_device)) == (tx_name, _arguments(tx_device))
    receiving = receiver(rx_name, rx_freq, rx_device)
    sending = transmitter(tx_name, tx_freq, shared, tx_device)
    return _at_tx_rate(receiving) if shared else receiving, _at_tx_rate(sending)


def use_automatic_port(radio: Any) -> None:
    """Leave the choice of the port to the driver, on a board where it can make one.

    A LimeSDR Mini needs this: its BAND1 and BAND2 serve the opposite bands to a LimeSDR-USB's.

    Args:
        radio: a Soapy source or sink that has been tuned.
    """
    if "Auto" in radio.list_antennas(0):
        radio.set_antenna(0, "Auto")


def _at_tx_rate(preset: Preset) -> Preset:
    if not (preset.tx and preset.tx_rate):
        return preset
    rx, tx = (
        replace(side, buffer_size=side.buffer_size * preset.tx_rate // preset.samp_rate)
        for side in (preset.rx, preset.tx)
    )
    return replace(preset, samp_rate=preset.tx_rate, rx=rx, tx=tx)


def _arguments(device: str) -> dict[str, str]:
    pairs = (each.partition("=") for each in device.split(",") if each.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}
