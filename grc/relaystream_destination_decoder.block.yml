id: relaystream_destination_decoder
label: Destination Decoder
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
-   id: grace
    label: Grace (slots)
    dtype: real
    default: 1.0
    hide: ${ 'part' if slot_period else 'all' }
-   id: record
    label: Record Trace
    dtype: file_save
    default: ''
    hide: part
-   id: hop
    label: Hop
    dtype: int
    default: 2
    hide: ${ 'part' if hop == 2 else 'none' }
-   id: log
    label: Message Log
    dtype: file_save
    default: ''
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: lost
    optional: true
-   domain: message
    id: link
    optional: true

# The imports mark an empty Plan field for the assert. A plan that is red already says why.
asserts:
- ${ 'Type the ID of a Relay Stream Plan block in the Plan field' and '_no_plan' not in dir() and not isinstance(plan, (int, float, str, tuple, list, dict)) }
- ${ 0 <= mtu <= 65000 }
- ${ slot_period == 0 or 1e-5 <= slot_period <= 86400 }
- ${ 0 <= grace <= 1000 }
- ${ 1 <= hop <= 1000 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if str(plan).strip() in ('', 'None'):
        _no_plan = True
        % endif
    make: |-
        relaystream.destination_decoder(
            ${plan},
            mtu=${mtu},
            slot_period=${slot_period},
            grace=${grace},
            record=${record},
            hop=${hop},
            log=${log})
        _relaystream.warn_of_controls(self, '${id}', ${dict(mtu=mtu, slot_period=slot_period, grace=grace, record=record, hop=hop, log=log)})
    callbacks:
    - set_plan(${plan})

documentation: |-
    Delivers each payload exact and in order, as soon as it can and within T slots. If the hops erase more than the plan allows, it reports the message as lost instead.

    With an end-to-end plan, it may follow any number of relays or none. It uses frames that it overhears from any node, and ignores repeats. Erasure markers must come from one path only.

    Plan: the id of a Relay Stream Plan block. All nodes need the same plan and MTU. If the plan changes, the old one runs until its stream ends.
    Slot Period: the source's. The node then keeps time by itself while frames are missing. With 0, only frames and erasure markers move time on.
    Grace: slots by which one hop may make a frame early or late, in any order, without causing a loss.
    Record Trace: a file that gets the incoming hop's losses, for the Trace Channel and for "relaystream fit". An earlier recording in it is kept. Leave it empty for none.
    Hop: the number of the incoming hop, which the link reports and the trace carry. In a chain, count from 1 at the source.
    Message Log: a CSV file that gets each message's fate and delay, for "relaystream report". Leave it empty for none.

    in: frames in any order, and erasure markers.
    out: payloads, with metadata slot, delay (slots), recovered and stream.
    lost: an empty PDU for each lost message, with metadata slot, count and stream.
    link: for each slot, T slots later, metadata hop, slot, count, erased and stream.

    counters(): delivered, recovered, lost, worst_delay, frames, erased, late, duplicate, stale, malformed, mismatched, streams.

file_format: 1
