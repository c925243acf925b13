id: relaystream_pdu_file_sink
label: PDU File Sink
category: '[Relay Stream]/Files'
flags: [python]

parameters:
-   id: path
    label: ${ 'File (empty, so choose one)' if '_no_file' in dir() else 'File' }
    dtype: file_save

inputs:
-   domain: message
    id: in

# The imports mark an empty File field for the assert, which sees only values. An empty value is no
# error, since a Parameter may get its file from the command line.
asserts:
- ${ 'Choose a file in the File field' and '_no_file' not in dir() }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if not str(path).strip(' \'"'):
        _no_file = True
        % endif
    make: |-
        relaystream.pdu_file_sink(${path})
        _relaystream.warn_of_controls(self, '${id}', ${dict(path=path)})

documentation: |-
    Writes the bytes of each PDU to a file as it arrives. The file is emptied when the flowgraph is made. A lost message leaves no mark in it.

    counters(): messages, bytes, malformed.

file_format: 1
