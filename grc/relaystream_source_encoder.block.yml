id: relaystream_source_encoder
label: Source Encoder
category: '[Relay Stream]'
flags: [python]

parameters:
-   id: plan
    label: ${ 'Plan' if plan is not None else 'Plan (type the ID of a valid Plan block)' }
    dtype: raw
    default: variable_relaystream_plan_0
-   id: mtu
    label: MTU (bytes)
    dtype: int
    default: 1500
    hide: part
-   id: slot_period
    label: Slot Period (s)
    dtype: real
    default: 0
-   id: flush_after
    label: Flush After (s)
    dtype: real
    default: 0.1
    hide: ${ 'all' if slot_period else 'part' }
-   id: queue_limit
    label: Queue Limit
    dtype: int
    default: 1024
    hide: ${ 'part' if slot_period or max_wait else 'all' }
-   id: slot_bytes
    label: Slot Bytes
    dtype: int
    default: 0
    hide: ${ 'none' if slot_bytes else 'part' }
-   id: max_wait
    label: Max Wait (s)
    dtype: real
    default: 0
    hide: ${ 'none' if max_wait else 'part' }
-   id: metadata
    label: Metadata Keys
    dtype: raw
    default: '[]'
    hide: ${ 'none' if metadata else 'part' }
-   id: tx_offset
    label: TX Offset (s)
    dtype: real
    default: 0
    hide: ${ 'none' if tx_offset else 'part' }

inputs:
-   domain: message
    id: in
-   domain: message
    id: clock
    optional: true
    hide: ${ not tx_offset }

outputs:
-   domain: message
    id: out
-   domain: message
    id: dropped
    optional: true

# The imports mark an empty Plan field for the assert. A plan that is red already says why.
asserts:
- ${ 'Type the ID of a Relay Stream Plan block in the Plan field' and '_no_plan' not in dir() and not isinstance(plan, (int, float, str, tuple, list, dict)) }
- ${ 0 <= mtu <= 65000 }
- ${ slot_period == 0 or 1e-5 <= slot_period <= 86400 }
- ${ flush_after >= 0 }
- ${ queue_limit >= 1 }
- ${ slot_bytes == 0 or 16 <= slot_bytes <= mtu }
- ${ max_wait >= 0 }
- ${ 'Metadata Keys is a list of strings' and isinstance(metadata, (list, tuple)) and all(isinstance(key, str) for key in metadata) }
- ${ 0 <= tx_offset <= 3600 }
- ${ 'TX Offset needs a Slot Period' and (tx_offset == 0 or slot_period > 0) }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if str(plan).strip() in ('', 'None'):
        _no_plan = True
        % endif
    make: |-
        relaystream.source_encoder(
            ${plan},
            mtu=${mtu},
            slot_period=${slot_period},
            flush_after=${flush_after},
            queue_limit=${queue_limit},
            slot_bytes=${slot_bytes},
            max_wait=${max_wait},
            metadata=${metadata},
            tx_offset=${tx_offset})
        _relaystream.warn_of_controls(self, '${id}', ${dict(mtu=mtu, slot_period=slot_period, flush_after=flush_after, queue_limit=queue_limit, slot_bytes=slot_bytes, max_wait=max_wait, metadata=metadata, tx_offset=tx_offset)})
    callbacks:
    - set_plan(${plan})

documentation: |-
    Turns each payload into one frame for hop 1: the payload's symbols, and parities of earlier payloads. After the last payload it sends T + b1 + b2 idle frames, and then falls silent.

    Plan: the id of a Relay Stream Plan block. It may be of either family. All nodes need the same plan and MTU. If the plan changes, the source ends its stream with the idle frames, and starts another.
    MTU: the largest payload, up to 65,000 bytes. Frames grow with the payloads, not with the MTU.
    Slot Period: seconds between frames. With 0, each payload goes out at once.
    Flush After: without a slot period, seconds of silence before the idle frames are sent. With 0 they are sent only when the input ends.
    Queue Limit: with a slot period, how many payloads may wait for a slot.
    Slot Bytes: packs datagrams of up to 65,000 bytes into slots of this size, from 16 to the MTU: several in a slot, or one over several. Packing takes 7 bytes a slot and 4 a datagram. With 0, a slot carries one payload. Only the source needs this setting.
    Max Wait: a payload that has waited this long for its first slot is dropped. 0 is no limit.
    Metadata Keys: a list such as ["snr", "name"]. These keys' numbers, booleans and strings travel with each PDU. It turns packing on, with slots of the MTU if Slot Bytes is 0.
    TX Offset: above 0, the slots run on the radio's time, and each frame gets a tx_time this long after its slot begins. It must cover the host's delay. The source then never pauses.

    in: PDUs of bytes. Only the metadata in Metadata Keys travels.
    clock: with a TX Offset, the output of a Packet Receiver with timestamps, on the radio that transmits.
    out: frames.
    dropped: PDUs that are too large, find the queue full or wait too long.

    counters(): payloads, messages, idle, frames, queued, dropped (which includes expired), expired, wait and worst_wait (in slots), oversize, metadata_dropped, malformed.

file_format: 1
