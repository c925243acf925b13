id: relaystream_udp_pdu_sink
label: UDP PDU Sink
category: '[Relay Stream]/Network'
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
-   id: interface
    label: Multicast Interface
    dtype: string
    default: ''
    hide: part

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
        relaystream.udp_pdu_sink(${host}, ${port}, ${interface})
        _relaystream.warn_of_controls(self, '${id}', ${dict(host=host, port=port, interface=interface)})

documentation: |-
    Sends each PDU as one UDP datagram. Unlike the Socket PDU client, it takes no input, so nothing that is sent to it can redirect it. An erasure marker sends nothing.

    Multicast Interface: if the host is a multicast group, the interface that sends to it, such as eth0. If it is empty, the routing table chooses.

    counters(): sent, failed, erased, malformed.

file_format: 1
