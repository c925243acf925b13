id: relaystream_pdu_delay
label: PDU Delay
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: delay
    label: Delay (s)
    dtype: real
    default: 0.01
-   id: queue_limit
    label: Queue Limit
    dtype: int
    default: 65536
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out

asserts:
- ${ 0 <= delay <= 3600 }
- ${ 1 <= queue_limit <= 10000000 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.pdu_delay(
            delay=${delay},
            queue_limit=${queue_limit})
        _relaystream.warn_of_controls(self, '${id}', ${dict(queue_limit=queue_limit)})
    callbacks:
    - set_delay(${delay})

documentation: |-
    Passes each PDU on after a delay, unchanged and in order. One in each direction gives a hop a round trip.

    Delay: it can change while the flowgraph runs, and then holds for the PDUs that are waiting too.
    Queue Limit: how many PDUs may wait. One more is dropped.

    counters(): passed, queued, dropped, malformed.

file_format: 1
