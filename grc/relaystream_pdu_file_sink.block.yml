id: relaystream_pdu_file_sink
label: PDU File Sink
category: '[Relay Stream]/Files'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save

inputs:
-   domain: message
    id: in

templates:
    imports: from gnuradio import relaystream
    make: |-
        relaystream.pdu_file_sink(${path})

documentation: |-
    Writes the bytes of each PDU to a file as it arrives. The file is emptied when the flowgraph is made. A lost message leaves no mark in it.

    counters(): messages, bytes, malformed.

file_format: 1
