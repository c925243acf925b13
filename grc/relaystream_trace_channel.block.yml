id: relaystream_trace_channel
label: Trace Channel
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: origin
    label: From
    dtype: enum
    default: pattern
    options: [pattern, file]
    option_labels: [Pattern, File]
    hide: part
-   id: pattern
    label: Pattern
    dtype: int_vector
    default: '[0, 0, 1, 1, 0, 0, 0, 0, 0, 0]'
    hide: ${ 'none' if origin == 'pattern' else 'all' }
-   id: path
    label: ${ 'File (empty, so choose one)' if '_no_file' in dir() else 'File (not found)' if str(path).startswith('/') and not __import__('os').path.exists(path) else 'File' }
    dtype: file_open
    default: ''
    hide: ${ 'none' if origin == 'file' else 'all' }
-   id: mark_erasures
    label: Erased PDUs
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Marked, Silent]
    hide: part

inputs:
-   domain: message
    id: in
-   domain: message
    id: burst
    optional: true

outputs:
-   domain: message
    id: out

# The imports mark an empty File field for the assert, which sees only values. An empty value is no
# error, since a Parameter may get its file from the command line.
asserts:
- ${ 'Choose a file in the File field' and '_no_file' not in dir() }
- ${ origin == 'file' or (len(pattern) > 0 and set(pattern) <= {0, 1}) }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if origin == 'file' and not str(path).strip(' \'"'):
        _no_file = True
        % endif
    make: |-
        relaystream.trace_channel(
            ${pattern if origin == 'pattern' else path},
            mark_erasures=${mark_erasures})
        _relaystream.warn_of_controls(self, '${id}', ${dict(mark_erasures=mark_erasures, **(dict(path=path) if origin == 'file' else dict(pattern=pattern)))})

documentation: |-
    Erases PDUs as a pattern or a recorded trace says, and starts again at its end.

    Pattern: 0 passes and 1 erases. For a file that needs options, use relaystream.read_trace(...) here, as in relaystream.read_trace('log.txt', regex=r'seq=(\d+)').
    File: 0 and 1 (lost) by line or in a row, a CSV column, or a list of received sequence numbers.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    Warning: a marker is an empty PDU, which crashes the stock Async CRC32 block in Check mode, crc32_async_bb(True). Before that block, choose Silent (mark_erasures=False).

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says.

    counters(): passed, erased, malformed.

file_format: 1
