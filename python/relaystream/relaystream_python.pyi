# SPDX-License-Identifier: GPL-3.0-or-later
"""The types of the compiled module, and its classes' docstrings, which help() shows too."""

import os
from collections.abc import Sequence
from typing import ClassVar, Generic, TypeAlias, TypeVar

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import ArrayLike, NDArray
from typing_extensions import Buffer

from .codes import AnyPlan

_Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
_Bytes: TypeAlias = Buffer | NDArray[np.generic]
_Output = TypeVar("_Output")

__version__: str

class _Block(gr.block):
    def counters(self) -> dict[str, int]: ...

class source_encoder(_Block):
    """Turns each payload at port "in" into a frame for hop 1, at port "out".

    A payload that exceeds the MTU, or finds the queue full, leaves at port "dropped".

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        slot_period: seconds between frames. With 0, each payload goes out at once.
        flush_after: without a slot period, the seconds of silence before it sends the idle frames
            that carry the last payload through. With 0 it sends them only when the input ends.
        queue_limit: with a slot period, how many payloads may wait for a slot.
        slot_bytes: pack datagrams of up to 65,000 bytes into slots of this size, from 16 to the
            mtu. With 0, a slot carries one payload.
        max_wait: the seconds that a payload may wait for its first slot before it is dropped.
            0 is no limit.
        metadata: the keys whose numbers, booleans and strings travel with a PDU. This turns
            packing on, with slots of `mtu` bytes unless `slot_bytes` is given.
        tx_offset: for timed bursts. The source then runs on the sample time at port "clock", sends
            in every slot, and gives each frame a `tx_time` this many seconds after its slot began.
        advice: what the warnings of a long queue tell the user to change, in a program that has
            options of its own. By default they name these parameters.
    """

    def __init__(
        self,
        plan: AnyPlan,
        mtu: int = 1500,
        slot_period: float = 0.0,
        flush_after: float = 0.1,
        queue_limit: int = 1024,
        slot_bytes: int = 0,
        max_wait: float = 0.0,
        metadata: Sequence[str] = (),
        tx_offset: float = 0.0,
        advice: str = "",
    ) -> None: ...
    def set_plan(self, plan: AnyPlan) -> None: ...

class relay_recoder(_Block):
    """Decodes hop 1's frames at port "in" symbol by symbol, and sends hop 2's at port "out".

    With an end-to-end plan it forwards each frame, and sends a patch in place of a missing one.
    Port "link" reports whether each slot of hop 1 was erased.

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        slot_period: the source's, in seconds. With 0, only frames and markers move time on.
        grace: with a slot period, the periods by which one hop may make a frame early or late.
        record: a file that gets hop 1's losses as a trace, or "" for none. An earlier
            recording in it is kept.
        hop: the number of the hop before this node, for port "link" and the trace.
        tx_offset: for timed bursts behind a timed source. Each frame then has a `tx_time` this many
            seconds after the source's burst of that slot began.
    """

    def __init__(
        self,
        plan: AnyPlan,
        mtu: int = 1500,
        slot_period: float = 0.0,
        grace: float = 1.0,
        record: _Path | None = "",
        hop: int = 1,
        tx_offset: float = 0.0,
    ) -> None: ...
    def set_plan(self, plan: AnyPlan) -> None: ...

class destination_decoder(_Block):
    """Decodes hop 2's frames at port "in", and delivers the payloads in order at port "out".

    Port "lost" reports each message that cannot be repaired within T slots, and port "link"
    whether each slot of hop 2 was erased.

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        slot_period: the source's, in seconds. With 0, only frames and markers move time on.
        grace: with a slot period, the periods by which one hop may make a frame early or late.
        record: a file that gets hop 2's losses as a trace, or "" for none. An earlier
            recording in it is kept.
        hop: the number of the hop before this node, for port "link" and the trace.
        log: a file that gets each message's fate and delay as CSV, or "" for none. An earlier
            log in it is kept.
    """

    def __init__(
        self,
        plan: AnyPlan,
        mtu: int = 1500,
        slot_period: float = 0.0,
        grace: float = 1.0,
        record: _Path | None = "",
        hop: int = 2,
        log: _Path | None = "",
    ) -> None: ...
    def set_plan(self, plan: AnyPlan) -> None: ...

class adaptive_source(_Block):
    """Turns each datagram at port "in" into packets of the adaptive code, at port "out".

    Port "report_in" takes the next node's reports, if the hop has a way back. A datagram of more
    than 65,000 bytes leaves at port "dropped".

    Args:
        deadline: the most seconds that repair may add, from 0.001 to 60. Only the source is told.
        mtu: the largest packet on any hop, from 48 to 9,000 bytes.
        max_overhead: the most resends and repairs for each piece.
        blind_overhead: the repairs for each piece while no reports come.
        max_bit_rate: a limit on all that it sends, or 0 for none.
        metadata: the keys whose numbers, booleans and strings travel with a PDU.
    """

    def __init__(
        self,
        deadline: float = 0.1,
        mtu: int = 1400,
        max_overhead: float = 1.0,
        blind_overhead: float = 0.5,
        max_bit_rate: float = 0.0,
        metadata: Sequence[str] = (),
    ) -> None: ...

class adaptive_relay(_Block):
    """Repairs the adaptive code's packets at port "in", and codes them anew at port "out".

    Port "report_out" is for the node before, and port "report_in" for the next one's reports.

    Args:
        max_overhead: the most resends and repairs for each piece, on the next hop.
        blind_overhead: the repairs for each piece while no reports come.
        max_bit_rate: a limit on the packets at port "out", or 0 for none.
    """

    def __init__(
        self, max_overhead: float = 1.0, blind_overhead: float = 0.5, max_bit_rate: float = 0.0
    ) -> None: ...

class adaptive_destination(_Block):
    """Takes the adaptive code's packets at port "in", and delivers the datagrams at port "out".

    Port "lost" reports each one that misses its deadline. Port "report_out" is for the node before.

    Args:
        log: a file that gets each datagram's fate and delay as CSV, or "" for none. An earlier
            log in it is kept.
    """

    def __init__(self, log: _Path | None = "") -> None: ...

class seal(_Block):
    """Encrypts and authenticates the bytes of each PDU from port "in" to port "out".

    It adds `overhead` bytes. Metadata, erasure markers and progress reports pass unchanged.

    Args:
        key_file: the path of a file from `relaystream keygen`.
        label: names the hop or the direction. Only an `unseal` with the same label opens the PDUs.
        encrypt: if False, the bytes are authenticated and stay readable.
        optional: if True, an empty `key_file` is no error, and every PDU then passes unchanged.
    """

    overhead: int

    def __init__(
        self, key_file: _Path, label: str = "", encrypt: bool = True, optional: bool = False
    ) -> None: ...

class unseal(_Block):
    """Opens what `seal` made, from port "in" to port "out", and passes each PDU only once.

    Others are counted and dropped, with a warning that gives the cause. Metadata, erasure markers
    and progress reports pass unchanged.

    Args:
        key_file: the path of a copy of the sender's key file.
        label: the sender's.
        max_age: the seconds by which a packet's time may differ from this host's. 0 allows any.
        encrypt: the sender's.
        optional: if True, an empty `key_file` is no error, and every PDU then passes unchanged.
        overhear: the label of another hop on the same frequency, dropped with no warning.
    """

    def __init__(
        self,
        key_file: _Path,
        label: str = "",
        max_age: float = 60.0,
        encrypt: bool = True,
        optional: bool = False,
        overhear: str = "",
    ) -> None: ...

class pdu_delay(_Block):
    """Passes each PDU from port "in" to port "out" after a delay, unchanged and in order.

    Args:
        delay: in seconds, up to 3,600.
        queue_limit: how many PDUs may wait. One more is dropped.
    """

    def __init__(self, delay: float, queue_limit: int = 65536) -> None: ...
    def set_delay(self, delay: float) -> None: ...

class pdu_to_symbol(_Block):
    """Sends each PDU's bytes as a PMT symbol, for a modem that takes nothing else.

    Empty PDUs, such as erasure markers, are left out.

    Args:
        max_size: the most bytes that the modem carries. A larger PDU is dropped.
        memory_limit: PMT never frees a symbol, so the block stops sending when its symbols take
            this many megabytes. It warns at 90%.
    """

    def __init__(self, max_size: int = 255, memory_limit: float = 256.0) -> None: ...

class erasure_channel(_Block):
    """Passes PDUs from port "in" to port "out", and erases those that a model picks.

    Each PDU is one slot. The number n at port "burst" erases the next n.

    Args:
        model: a model from `channels`. The block takes a copy.
        mark_erasures: send a marker in place of an erased PDU, instead of nothing. A marker is
            an empty PDU, which crashes the stock crc32_async_bb(True).
        name: the block's name in the log.
    """

    def __init__(
        self, model: ErasureModel, mark_erasures: bool = True, name: str = "erasure_channel"
    ) -> None: ...
    def set_parameter(self, name: str, value: float) -> None: ...
    def add_plan(self, plan: AnyPlan, hop: int, model: ErasureModel, burst: int) -> None: ...
    def inject_burst(self, length: int) -> None: ...

class pdu_file_source(_Block):
    """Cuts a file into PDUs at port "out", and then ends the flowgraph.

    Args:
        path: the file or FIFO to read. A FIFO ends when its last writer closes it.
        payload_size: the bytes in each PDU. The last may be shorter.
        interval: seconds between PDUs. With 0 they go as fast as the next block takes them.
        repeat: start again at the end of the file.
    """

    def __init__(
        self, path: _Path, payload_size: int = 1000, interval: float = 0.0, repeat: bool = False
    ) -> None: ...

class pdu_file_sink(_Block):
    """Writes the bytes of each PDU at port "in" to a file.

    Args:
        path: the file or FIFO to write. PDUs wait until a FIFO's reader takes them.
    """

    def __init__(self, path: _Path) -> None: ...

class udp_pdu_source(_Block):
    """Sends each datagram that reaches a UDP port as a PDU at port "out", and counts all drops.

    Args:
        host: the IPv4 or IPv6 address to listen on, or a multicast group to join.
        port: the UDP port there. With 0, the system picks one.
        buffer_bytes: the kernel's receive buffer, as far as the system allows.
        backlog_limit: how many PDUs may wait in the blocks behind this one. Datagrams beyond that
            are dropped, so that the delay stays bounded.
        interface: the name of the one on which to join a group. By default the routes choose.
    """

    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 7100,
        buffer_bytes: int = 4194304,
        backlog_limit: int = 2048,
        interface: str = "",
    ) -> None: ...
    def port(self) -> int: ...

class udp_pdu_sink(_Block):
    """Sends each PDU at port "in" as one datagram, and never listens.

    Use it in place of GNU Radio's Socket PDU client, which listens on every interface and
    redirects its output to whoever sends it a datagram.

    Args:
        host: the name, or the IPv4 or IPv6 address, to send to.
        port: the UDP port there.
        interface: the name of the one that sends to a group. By default the routes choose.
    """

    def __init__(self, host: str = "127.0.0.1", port: int = 7130, interface: str = "") -> None: ...
    def send(self, message: pmt.pmt_base) -> None: ...

class Delivery:
    """The fate of one slot's message, as Destination reports it.

    Attributes:
        slot: the slot in which the source sent the message, from 0.
        payload: its bytes, or None if it is lost.
        delay: the slots from sending to delivery. For a loss it stops at the deadline T.
        recovered: whether a frame that carried it was erased, on either hop.
        count: 1, or the length of a very long run of losses.
        stream: a number that changes when the source restarts.
        number: in a packed stream, each Delivery is one datagram, and this is its number from 0.
            `slot` is then the slot in which it ended. Otherwise it is None.
    """

    @property
    def slot(self) -> int: ...
    @property
    def payload(self) -> bytes | None: ...
    @property
    def delay(self) -> int: ...
    @property
    def recovered(self) -> bool: ...
    @property
    def count(self) -> int: ...
    @property
    def stream(self) -> int: ...
    @property
    def number(self) -> int | None: ...

class Source:
    """The source node, which makes one frame for each slot.

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        stream: the number that marks this source's frames. By default it picks a new one.
        first_slot: the number of the first slot.
    """

    def __init__(
        self, plan: AnyPlan, mtu: int = 1500, stream: int | None = None, first_slot: int = 0
    ) -> None: ...
    def push(self, payload: _Bytes | None) -> bytes: ...
    def flush(self) -> list[bytes]: ...
    @property
    def stream(self) -> int: ...
    def counters(self) -> dict[str, int]: ...

class _Timed(Generic[_Output]):
    def tick(self, now: float) -> list[_Output]: ...
    def set_plan(self, plan: AnyPlan) -> list[_Output]: ...
    @property
    def next_tick(self) -> float | None: ...
    def counters(self) -> dict[str, int]: ...

class PacedSource(_Timed[bytes]):
    """The source_encoder block's logic, with time as an argument.

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        slot_period: seconds between frames. With 0, each payload goes out at once.
        flush_after: without a slot period, the seconds of silence before it sends the idle frames
            that carry the last payload through. With 0, only finish() sends them.
        queue_limit: with a slot period, how many payloads may wait for a slot.
        slot_bytes: pack datagrams of up to 65,000 bytes into slots of this size, from 16 to the
            mtu. With 0, a slot carries one payload.
        max_wait: the seconds that a payload may wait for its first slot before it is dropped.
            0 is no limit.
    """

    def __init__(
        self,
        plan: AnyPlan,
        mtu: int = 1500,
        slot_period: float = 0.0,
        flush_after: float = 0.1,
        queue_limit: int = 1024,
        slot_bytes: int = 0,
        max_wait: float = 0.0,
    ) -> None: ...
    def push(self, payload: _Bytes, now: float) -> list[bytes]: ...
    def finish(self) -> list[bytes]: ...

class _Receiver(_Timed[_Output]):
    def __init__(
        self,
        plan: AnyPlan,
        mtu: int = 1500,
        slot_period: float = 0.0,
        grace: float = 1.0,
        record: bool = False,
    ) -> None: ...
    def push(self, frame: _Bytes | None, now: float = 0.0) -> list[_Output]: ...
    def finish(self) -> list[_Output]: ...
    def take_trace(self) -> bytes: ...
    @property
    def last_refusal(self) -> str | None: ...

class Relay(_Receiver[bytes]):
    """The relay node. It takes hop 1's frames, and its calls return the frames for hop 2.

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        slot_period: the source's, in seconds. With 0, only push() moves time on.
        grace: with a slot period, the periods by which one hop may make a frame early or late.
        record: keep the hop's losses for take_trace().
    """

class Destination(_Receiver[Delivery]):
    """The destination node. It takes hop 2's frames, and its calls return Deliveries, in order.

    Args:
        plan: the code, of either family. All nodes need the same.
        mtu: the largest payload, up to 65,000 bytes. All three nodes need the same.
        slot_period: the source's, in seconds. With 0, only push() moves time on.
        grace: with a slot period, the periods by which one hop may make a frame early or late.
        record: keep the hop's losses for take_trace().
    """

class ErasureModel:
    """Decides which slots a link erases. It is the base of the models in `channels`.

    Args:
        model: a model to copy, at the slot that it has reached.
    """

    def __init__(self, model: ErasureModel) -> None: ...
    def pattern(self, slots: int) -> NDArray[np.uint8]: ...

class Simulator:
    """The nodes and an erasure model for each hop, for one thread at a time.

    A message's fate is LOST, or its delay, plus RECOVERED if it had to be repaired.

    Args:
        plan: the code to run.
        hop1: the model of hop 1, from `channels`. The simulator takes a copy.
        hop2: the same for hop 2. If it has hop 1's seed, its copy gets another.
        hops: in place of those two, a model for each of any number of hops.
    """

    LOST: ClassVar[int]
    RECOVERED: ClassVar[int]
    def __init__(
        self,
        plan: AnyPlan,
        hop1: ErasureModel | None = None,
        hop2: ErasureModel | None = None,
        hops: Sequence[ErasureModel] = (),
    ) -> None: ...
    def run(self, messages: int) -> NDArray[np.uint8]: ...
    def finish(self) -> NDArray[np.uint8]: ...

def symbols(plan: AnyPlan, frame: _Bytes) -> list[bytes]: ...
def frame_size(plan: AnyPlan, payload_size: int, hop: int, packed: bool = False) -> int: ...
def make_model(name: str, parameters: dict[str, float], seed: int) -> ErasureModel: ...
def with_distinct_seeds(hops: list[ErasureModel]) -> list[ErasureModel]: ...
def make_dcsw(
    a: int, b: int, window: int, probability: float, seed: int, worst_case: bool
) -> ErasureModel: ...
def make_independent(probability: float, seed: int) -> ErasureModel: ...
def make_markov(
    p: float, r: float, bad_states: int, loss_good: float, loss_bad: float, seed: int
) -> ErasureModel: ...
def make_trace(pattern: ArrayLike) -> ErasureModel: ...

class AdaptiveDelivery:
    """The fate of one datagram of the adaptive code.

    Attributes:
        number: of the datagram, from 0.
        payload: its bytes, or None if it is lost.
        delay: its seconds on the way, beyond the path's least delay.
        recovered: on the last hop, it came after a later one, or out of repairs.
        count: 1, or the length of a very long run of losses.
        stream: the number that its source drew.
    """

    @property
    def number(self) -> int: ...
    @property
    def payload(self) -> bytes | None: ...
    @property
    def delay(self) -> float: ...
    @property
    def recovered(self) -> bool: ...
    @property
    def count(self) -> int: ...
    @property
    def stream(self) -> int: ...

class _AdaptiveNode(Generic[_Output]):
    def tick(self, now: float) -> list[_Output]: ...
    @property
    def next_tick(self) -> float | None: ...
    def counters(self) -> dict[str, int]: ...
    @property
    def last_refusal(self) -> str | None: ...

class _AdaptiveReceiver(_AdaptiveNode[_Output]):
    def push(self, packet: _Bytes, now: float) -> list[_Output]: ...
    def take_reports(self) -> list[bytes]: ...
    def finish(self) -> list[_Output]: ...

class AdaptiveSource(_AdaptiveNode[bytes]):
    """The source of the adaptive code. It turns datagrams of up to 65,000 bytes into packets.

    Args:
        deadline: the most seconds that repair may add, from 0.001 to 60. Only the source is told.
        mtu: the largest packet on any hop, from 48 to 9,000 bytes.
        max_overhead: the most resends and repairs for each piece. Three in a deadline are always
            allowed.
        blind_overhead: the repairs for each piece while no reports come.
        max_bit_rate: a limit on all that it sends, or 0 for none.
        stream: the number that marks its packets. By default it draws one.
        first_sequence: of its first packet. By default it draws one.
        first_number: of its first datagram. Other than 0, it looks like a stream under way.
        first_time: the age of the stream at its first datagram, in seconds, likewise.
    """

    def __init__(
        self,
        deadline: float = 0.1,
        mtu: int = 1400,
        max_overhead: float = 1.0,
        blind_overhead: float = 0.5,
        max_bit_rate: float = 0.0,
        stream: int | None = None,
        first_sequence: int | None = None,
        first_number: int = 0,
        first_time: float = 0.0,
    ) -> None: ...
    def push(self, payload: _Bytes, now: float) -> list[bytes]: ...
    def push_report(self, report: _Bytes, now: float) -> list[bytes]: ...
    @property
    def stream(self) -> int: ...

class AdaptiveRelay(_AdaptiveReceiver[bytes]):
    """A relay of the adaptive code. It repairs the hop before it, and protects the next.

    Args:
        max_overhead: the most resends and repairs for each piece. Three in a deadline are always
            allowed.
        blind_overhead: the repairs for each piece while no reports come.
        max_bit_rate: a limit on all that it sends onward, or 0 for none.
        first_sequence: of its first packet. By default it draws one.
    """

    def __init__(
        self,
        max_overhead: float = 1.0,
        blind_overhead: float = 0.5,
        max_bit_rate: float = 0.0,
        first_sequence: int | None = None,
    ) -> None: ...
    def push_report(self, report: _Bytes, now: float) -> list[bytes]: ...

class AdaptiveDestination(_AdaptiveReceiver[AdaptiveDelivery]):
    """The destination of the adaptive code. It delivers each datagram or reports it, in order."""

    def __init__(self) -> None: ...

class _Tunnel:
    """What `relaystream node` runs for the adaptive code. See lib/tunnel/node.h."""

    def __init__(
        self,
        role: str,
        listen: tuple[str, int, str],
        send: tuple[str, int, str],
        tun: int,
        deadline: float,
        mtu: int,
        max_overhead: float,
        blind_overhead: float,
        max_bit_rate: float,
        key_file: _Path | None,
        encrypt: bool,
        max_age: float,
        loss: float,
        seed: int,
        log: _Path | None = "",
    ) -> None: ...
    def run(self) -> None: ...
    def stop(self) -> None: ...
    def port(self) -> int: ...
    def counters(self) -> dict[str, dict[str, int]]: ...
    def take_warnings(self) -> list[str]: ...
