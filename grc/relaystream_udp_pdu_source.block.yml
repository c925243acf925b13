id: relaystream_udp_pdu_source
label: UDP PDU Source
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
    default: 7100
-   id: buffer_bytes
    label: Buffer (bytes)
    dtype: int
    default: 4194304
    hide: part
-   id: backlog_limit
    label: Backlog Limit
    dtype: int
    default: 2048
    hide: part
-   id: interface
    label: Multicast Interface
    dtype: string
    default: ''
    hide: part

outputs:
-   domain: message
    id: out

asserts:
- ${ 0 <= port < 65536 }
- ${ 1 <= buffer_bytes <= 2**29 }
- ${ backlog_limit >= 1 }

templates:
    imports: |-
        from gnuradio.relaystream import companion as _relaystream
        from gnuradio.relaystream.companion import listening as _listening
    make: |-
        _listening.listen_or_exit(${host}, ${port}, ${buffer_bytes}, ${backlog_limit}, ${interface})
        _relaystream.warn_of_controls(self, '${id}', ${dict(host=host, port=port, buffer_bytes=buffer_bytes, backlog_limit=backlog_limit, interface=interface)})

documentation: |-
    Sends each datagram that reaches a UDP port as one PDU. Unlike the Socket PDU server, it has room for a burst such as a video key frame, and it counts every datagram that is dropped. In Python it is relaystream.udp_pdu_source.

    Host, Port: the IPv4 or IPv6 address and the port to listen on. If the port is in use, the flowgraph ends with a line that says so.
    Multicast Interface: if the host is a multicast group, the interface on which to join it, such as eth0. If it is empty, the routing table chooses.
    Buffer: the kernel's receive buffer. Linux gives an ordinary user at most net.core.rmem_max.
    Backlog Limit: how many PDUs may wait in the blocks behind this one. Datagrams beyond that are dropped, so that the delay stays bounded.

    counters(): received, dropped, kernel_dropped.

file_format: 1
