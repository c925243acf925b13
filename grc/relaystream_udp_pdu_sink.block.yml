id: relaystream_udp_pdu_sink
label: UDP PDU Sink
category: '[Relay Stream]/Radio'
flags: [python]

parameters:
-   id: host
    label: Host
    dtype: string
    default: 127.0.0.1
-   id: port
    label: Port
    dtype: int
    default: 7130

inputs:
-   domain: message
    id: in

asserts:
- ${ 0 < port < 65536 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.udp_pdu_sink(${host}, ${port})
        _relaystream.warn_of_controls(self, '${id}', ${dict(host=host, port=port)})

documentation: |-
    Sends each PDU as one UDP datagram. Unlike the Socket PDU client, it uses only the interface that leads to the host, and nothing that is sent to it can redirect it. An erasure marker sends nothing.

    counters(): sent, failed, erased, malformed.

file_format: 1
