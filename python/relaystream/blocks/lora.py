# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes frames from gr-lora_sdr's receiver, and stands in for its modem where it is absent."""

from collections import deque
from typing import Any

import numpy as np
import pmt

from .base import CountingBlock
from .stamps import entry

MAX_FRAME = 255

_IN, _OUT = pmt.intern("in"), pmt.intern("out")
_FRAME_INFO, _LENGTH, _CRC_VALID = map(pmt.intern, ("frame_info", "pay_len", "crc_valid"))


class lora_to_pdu(CountingBlock):
    """Turns the byte stream of gr-lora_sdr's LoRa Rx into a PDU for each frame with a good CRC.

    That block's message port also gives the damaged frames, and does not say which they are.
    """

    def __init__(self) -> None:
        super().__init__(
            "lora_to_pdu", [np.uint8], [], ("frames", "damaged", "unchecked", "malformed")
        )
        self._info: Any = None  # The tag's value, while its frame is arriving.
        self._frame = bytearray()
        self.message_port_register_out(_OUT)

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        (data,) = input_items
        first, done = self.nitems_read(0), 0
        tags = self.get_tags_in_window(0, 0, len(data), _FRAME_INFO)
        for tag in sorted(tags, key=lambda tag: tag.offset):
            self._take(data[done : tag.offset - first])
            done = tag.offset - first
            if self._frame:
                self.count_and_warn(
                    "malformed", "dropped a frame that is shorter than its tag says"
                )
            self._info, self._frame = tag.value, bytearray()
        self._take(data[done:])
        self.consume_each(len(data))
        return 0

    def _take(self, data: np.ndarray) -> None:
        if not len(data):
            return
        length = self._field(_LENGTH)
        if length is None or not pmt.is_integer(length) or not 0 < pmt.to_long(length) <= MAX_FRAME:
            self.count_and_warn(
                "malformed", "dropped bytes with no frame_info tag: connect LoRa Rx's byte output"
            )
            return
        missing = pmt.to_long(length) - len(self._frame)
        self._frame += data[:missing].tobytes()
        if len(data) >= missing:
            self._finish()
            self._take(data[missing:])

    def _finish(self) -> None:
        valid, frame = self._field(_CRC_VALID), self._frame
        self._info, self._frame = None, bytearray()
        if valid is None:
            self.count_and_warn("unchecked", "dropped a frame with no CRC: turn it on in LoRa Tx")
        elif pmt.eq(valid, pmt.PMT_T):
            self.counts["frames"] += 1
            vector = pmt.init_u8vector(len(frame), list(frame))
            self.message_port_pub(_OUT, pmt.cons(pmt.PMT_NIL, vector))
        else:
            self.counts["damaged"] += 1

    def _field(self, key: Any) -> Any:
        return None if self._info is None else entry(self._info, key, side=lambda info: info)


class lora_stand_in(CountingBlock):
    """Has the input of gr-lora_sdr's LoRa Tx and the outputs of its LoRa Rx, and no signal between.

    It takes symbols of 2 to 255 bytes at port "in". Each frame leaves as bytes with a `frame_info`
    tag, and as a symbol at port "out". Some frames fail: in turn, one comes with a wrong byte and a
    bad CRC, and one does not come.

    Args:
        burst: the frames in a row that fail, or 0.
        period: the frames from the start of one burst to the start of the next.
    """

    def __init__(self, burst: int = 2, period: int = 12) -> None:
        if not 0 <= burst < period:
            raise ValueError(f"burst must be 0 or more and less than period, not {burst}")
        super().__init__(
            "lora_stand_in", [], [np.uint8], ("frames", "damaged", "erased", "malformed")
        )
        self._burst, self._period = burst, period
        self._waiting: deque[tuple[bytes, bool]] = deque()
        self.set_min_noutput_items(MAX_FRAME)
        self.message_port_register_out(_OUT)
        self.message_port_register_in(_IN)
        self.set_msg_handler(_IN, self._accept)

    def _accept(self, message: Any) -> None:
        # symbol_to_string() refuses what is not UTF-8. A type and a length precede the bytes.
        frame = pmt.serialize_str(message)[3:] if pmt.is_symbol(message) else b""
        if not 2 <= len(frame) <= MAX_FRAME:
            self.count_and_warn(
                "malformed", "dropped a message that is not a symbol of 2 to 255 bytes"
            )
            return
        counts = self.counts
        if counts["frames"] % self._period < self._period - self._burst:
            self._waiting.append((frame, True))
        elif counts["damaged"] == counts["erased"]:
            counts["damaged"] += 1
            self._waiting.append((frame[:-1] + bytes([frame[-1] ^ 0xFF]), False))
        else:
            counts["erased"] += 1
        counts["frames"] += 1

    def general_work(self, input_items: list[np.ndarray], output_items: list[np.ndarray]) -> int:
        # The scheduler may see "done" before the last symbols, and ends a block that then idles.
        while (message := self.delete_head_nowait(_IN)) is not None:
            self._accept(message)
        if not self._waiting:
            return 0
        frame, valid = self._waiting.popleft()
        info = pmt.dict_add(pmt.make_dict(), _LENGTH, pmt.from_long(len(frame)))
        info = pmt.dict_add(info, _CRC_VALID, pmt.from_bool(valid))
        self.add_item_tag(0, self.nitems_written(0), _FRAME_INFO, info)
        output_items[0][: len(frame)] = np.frombuffer(frame, np.uint8)
        self.message_port_pub(_OUT, pmt.intern(frame))
        return len(frame)
