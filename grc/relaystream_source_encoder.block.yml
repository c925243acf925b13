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
    hide: ${ 'part' if slot_period else 'all' }

inputs:
-   domain: message
    id: in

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
            queue_limit=${queue_limit})
        _relaystream.warn_of_controls(self, '${id}', ${dict(plan=plan, mtu=mtu, slot_period=slot_period, flush_after=flush_after, queue_limit=queue_limit)})

documentation: |-
    Turns each payload into one frame for hop 1: the payload's symbols, and parities of earlier payloads. After the last payload it sends T + b1 + b2 idle frames, and then falls silent.

    Plan: the id of a Relay Stream Plan block. It may be of either family. All nodes need the same plan and MTU.
    MTU: the largest payload, up to 65,000 bytes. Frames grow with the payloads, not with the MTU.
    Slot Period: seconds between frames. With 0, each payload goes out at once.
    Flush After: without a slot period, seconds of silence before the idle frames are sent. With 0 they are sent only when the input ends.
    Queue Limit: with a slot period, how many payloads may wait for a slot.

    in: PDUs of bytes. Their metadata does not travel.
    out: frames.
    dropped: PDUs that exceed the MTU or find the queue full.

    counters(): messages, idle, frames, queued, dropped, oversize, malformed.

file_format: 1
