id: relaystream_pdu_file_source
label: PDU File Source
category: '[Relay Stream]/Files'
flags: [python, throttle]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: payload_size
    label: Payload Size
    dtype: int
    default: 1000
-   id: interval
    label: Interval (s)
    dtype: real
    default: 0
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: part

outputs:
-   domain: message
    id: out

asserts:
- ${ 1 <= payload_size <= 65000 }
- ${ interval >= 0 }

templates:
    imports: from gnuradio import relaystream
    make: |-
        relaystream.pdu_file_source(
            ${path},
            payload_size=${payload_size},
            interval=${interval},
            repeat=${repeat})

documentation: |-
    Cuts a file of any length into PDUs, the last of which may be short. At the end of the file it tells the next blocks that the input has ended, so a flowgraph set to Run to Completion stops.

    Payload Size: bytes in each PDU.
    Interval: seconds between PDUs. With 0 they go as fast as the next block takes them. Before a Source Encoder with a slot period, give at least that period, or its queue will overflow.
    Repeat: start again at the end of the file.

    counters(): messages, bytes.

file_format: 1
