id: relaystream_adaptive_destination
label: Adaptive Destination
category: '[Relay Stream]/Adaptive'
flags: [python]

parameters:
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
    id: report_out
    optional: true

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.adaptive_destination(log=${log})
        _relaystream.warn_of_controls(self, '${id}', ${dict(log=log)})

documentation: |-
    Delivers each datagram or reports it lost, once and in order. It learns the deadline from the packets.

    Message Log: a CSV file that gets each datagram's fate and delay, for "relaystream report". Leave it empty for none.

    in: packets of the adaptive code, in any order.
    out: datagrams, with metadata number, stream, recovered and delay_seconds.
    lost: an empty PDU for each lost datagram, with metadata number, count and stream.
    report_out: to "report_in" of the node before. Leave it open on a one-way hop.

    counters(): delivered, recovered, lost, worst_delay_us, metadata_dropped, packets, erased, in_loss_ppm, solved, duplicate, stale, streams, reports_sent, report_bytes, malformed.

file_format: 1
