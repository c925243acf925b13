id: relaystream_pdu_file_source
label: PDU File Source
category: '[Relay Stream]/Files'
flags: [python, throttle]

parameters:
-   id: path
    label: ${ 'File (empty, so choose one)' if '_no_file' in dir() else 'File (not found)' if str(path).startswith('/') and not __import__('os').path.exists(path) else 'File' }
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

# The imports mark an empty File field for the assert, which sees only values. An empty value is no
# error, since a Parameter may get its file from the command line.
asserts:
- ${ 'Choose a file in the File field' and '_no_file' not in dir() }
- ${ 1 <= payload_size <= 65000 }
- ${ interval >= 0 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if not str(path).strip(' \'"'):
        _no_file = True
        % endif
    make: |-
        relaystream.pdu_file_source(
            ${path},
            payload_size=${payload_size},
            interval=${interval},
            repeat=${repeat})
        _relaystream.warn_of_controls(self, '${id}', ${dict(path=path, payload_size=payload_size, interval=interval, repeat=repeat)})

documentation: |-
    Cuts a file of any length into PDUs, the last of which may be short. At the end of the file it tells the next blocks that the input has ended, so a flowgraph set to Run to Completion stops.

    Payload Size: bytes in each PDU.
    Interval: seconds between PDUs. With 0 they go as fast as the next block takes them. Before a Source Encoder with a slot period, give at least that period, or its queue will overflow.
    Repeat: start again at the end of the file.

    counters(): messages, bytes.

file_format: 1
