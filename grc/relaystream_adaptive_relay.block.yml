id: relaystream_adaptive_relay
label: Adaptive Relay
category: '[Relay Stream]/Adaptive'
flags: [python]

parameters:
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
    id: report_out
    optional: true

asserts:
- ${ 0 <= max_overhead <= 10 }
- ${ 0 <= blind_overhead <= 10 }
- ${ max_bit_rate == 0 or 100 <= max_bit_rate <= 1e12 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.adaptive_relay(
            max_overhead=${max_overhead},
            blind_overhead=${blind_overhead},
            max_bit_rate=${max_bit_rate})
        _relaystream.warn_of_controls(self, '${id}', ${dict(max_overhead=max_overhead, blind_overhead=blind_overhead, max_bit_rate=max_bit_rate)})

documentation: |-
    Repairs the hop before it, sends each piece on as soon as it has it, and adds the resends or repairs that the next hop needs. Use any number in a row, or none.

    Max Overhead: the most resends and repairs for each piece of data.
    Blind Overhead: the repairs for each piece while no reports come.
    Max Bit Rate: a limit on all packets at "out", in bits a second. 0 is no limit.

    in, out: packets of the adaptive code.
    report_in: from "report_out" of the next node. Leave it open on a one-way hop.
    report_out: to "report_in" of the node before. Leave it open on a one-way hop.

    counters(): packets, erased, in_loss_ppm, solved, duplicate, stale, streams, reports_sent, report_bytes, pieces, resends, repairs, probes, piece_bytes, sent_bytes, over_limit, reports_heard, round_trip_us, out_loss_ppm, malformed.

file_format: 1
