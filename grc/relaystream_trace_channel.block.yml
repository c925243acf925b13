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
    label: File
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

asserts:
- ${ origin == 'file' or (len(pattern) > 0 and set(pattern) <= {0, 1}) }

templates:
    imports: from gnuradio import relaystream
    make: |-
        relaystream.trace_channel(
            ${pattern if origin == 'pattern' else path},
            mark_erasures=${mark_erasures})

documentation: |-
    Erases PDUs as a pattern or a recorded trace says, and starts again at its end.

    Pattern: 0 passes and 1 erases. For a file that needs options, use relaystream.read_trace(...) here.
    File: 0 and 1 (lost) by line or in a row, a CSV column, or a list of received sequence numbers.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says.

    counters(): passed, erased, malformed.

file_format: 1
