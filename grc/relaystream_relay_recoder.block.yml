id: relaystream_relay_recoder
label: Relay Recoder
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
    default: 1
    hide: ${ 'part' if hop == 1 else 'none' }
-   id: tx_offset
    label: TX Offset (s)
    dtype: real
    default: 0
    hide: ${ 'none' if tx_offset else 'part' }

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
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
- ${ 0 <= tx_offset <= 100 * slot_period or slot_period == 0 }
- ${ 'TX Offset needs a Slot Period' and (tx_offset == 0 or slot_period > 0) }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if str(plan).strip() in ('', 'None'):
        _no_plan = True
        % endif
    make: |-
        relaystream.relay_recoder(
            ${plan},
            mtu=${mtu},
            slot_period=${slot_period},
            grace=${grace},
            record=${record},
            hop=${hop},
            tx_offset=${tx_offset})
        _relaystream.warn_of_controls(self, '${id}', ${dict(mtu=mtu, slot_period=slot_period, grace=grace, record=record, hop=hop, tx_offset=tx_offset)})
    callbacks:
    - set_plan(${plan})

documentation: |-
    With a layered, sde or message-wise plan, it recovers each symbol that hop 1 erased, and encodes the symbols again for hop 2. The symbols that are slowest on one hop are the fastest on the other, so each keeps the deadline T.

    With an end-to-end plan, it forwards each frame at once. For a frame that it missed it sends a patch, a mix of the recent frames that it holds. Any number of relays may stand in a row.

    Plan: the id of a Relay Stream Plan block. All nodes need the same plan and MTU. If the plan changes, the old one runs until its stream ends.
    Slot Period: the source's. The node then keeps time by itself while frames are missing. With 0, only frames and erasure markers move time on.
    Grace: slots by which one hop may make a frame early or late, in any order, without causing a loss.
    Record Trace: a file that gets the incoming hop's losses, for the Trace Channel and for "relaystream fit". An earlier recording in it is kept. Leave it empty for none.
    Hop: the number of the incoming hop, which the link reports and the trace carry. In a chain, count from 1 at the source.
    TX Offset: above 0, each frame gets a tx_time this long after the source's burst of that slot began. Turn the Packet Receiver's timestamps on: its output is the clock. The counter late_bursts then counts frames whose time had passed.

    in: frames in any order, and erasure markers.
    out: frames for the next hop, one a slot.
    link: for each slot, T slots later, metadata hop, slot, count, erased and stream.

    counters(): frames, erased, sent, recovered, lost, late, duplicate, stale, malformed, mismatched, streams. With an end-to-end plan, patches takes the place of recovered and lost.

file_format: 1
