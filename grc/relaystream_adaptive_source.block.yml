id: relaystream_adaptive_source
label: Adaptive Source
category: '[Relay Stream]/Adaptive'
flags: [python]

parameters:
-   id: deadline
    label: Deadline (s)
    dtype: real
    default: 0.1
-   id: mtu
    label: MTU (bytes)
    dtype: int
    default: 1400
    hide: part
-   id: max_overhead
    label: Max Overhead
    dtype: real
    default: 1.0
    hide: part
-   id: blind_overhead
    label: Blind Overhead
    dtype: real
    default: 0.5
    hide: part
-   id: max_bit_rate
    label: Max Bit Rate
    dtype: real
    default: 0
    hide: ${ 'none' if max_bit_rate else 'part' }
-   id: metadata
    label: Metadata Keys
    dtype: raw
    default: '[]'
    hide: ${ 'none' if metadata else 'part' }

inputs:
-   domain: message
    id: in
-   domain: message
    id: report_in
    optional: true

outputs:
-   domain: message
    id: out
-   domain: message
    id: dropped
    optional: true

asserts:
- ${ 0.001 <= deadline <= 60 }
- ${ 48 <= mtu <= 9000 }
- ${ 0 <= max_overhead <= 10 }
- ${ 0 <= blind_overhead <= 10 }
- ${ max_bit_rate == 0 or 100 <= max_bit_rate <= 1e12 }
- ${ 'Metadata Keys is a list of strings' and isinstance(metadata, (list, tuple)) and all(isinstance(key, str) for key in metadata) }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.adaptive_source(
            deadline=${deadline},
            mtu=${mtu},
            max_overhead=${max_overhead},
            blind_overhead=${blind_overhead},
            max_bit_rate=${max_bit_rate},
            metadata=${metadata})
        _relaystream.warn_of_controls(self, '${id}', ${dict(deadline=deadline, mtu=mtu, max_overhead=max_overhead, blind_overhead=blind_overhead, max_bit_rate=max_bit_rate, metadata=metadata)})

documentation: |-
    Sends each datagram at once, and adds the resends or repairs that the hop turns out to need. It takes no plan.

    Deadline: the most time that repair may add. Only the source is told.
    MTU: the largest packet on any hop. A larger datagram is cut into pieces.
    Max Overhead: the most resends and repairs for each piece of data.
    Blind Overhead: the repairs for each piece while no reports come.
    Max Bit Rate: a limit on all packets at "out", in bits a second. 0 is no limit.
    Metadata Keys: a list such as ["snr", "name"]. These keys' numbers, booleans and strings travel with each PDU.

    in: PDUs of up to 65,000 bytes.
    report_in: from "report_out" of the next node. Leave it open on a one-way hop.
    out: packets, for an Adaptive Relay or an Adaptive Destination.
    dropped: PDUs that are too large.

    counters(): datagrams, oversize, metadata_dropped, pieces, resends, repairs, probes, piece_bytes, sent_bytes, over_limit, reports_heard, round_trip_us, out_loss_ppm, malformed.

file_format: 1
