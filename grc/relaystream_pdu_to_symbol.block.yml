id: relaystream_pdu_to_symbol
label: PDU to Symbol
category: '[Relay Stream]/Other Modems'
flags: [python]

parameters:
-   id: max_size
    label: Largest Frame
    dtype: int
    default: 255
-   id: memory_limit
    label: Memory Limit (MB)
    dtype: real
    default: 256

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out

asserts:
- ${ 1 <= max_size <= 65535 }
- ${ 0.001 <= memory_limit <= 1e6 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.pdu_to_symbol(
            max_size=${max_size},
            memory_limit=${memory_limit})
        _relaystream.warn_of_controls(self, '${id}', ${dict(max_size=max_size, memory_limit=memory_limit)})

documentation: |-
    Sends each PDU's bytes as a PMT symbol, for a modem that takes nothing else, such as gr-lora_sdr's LoRa Tx. Empty PDUs, such as erasure markers, are left out.

    Largest Frame: the most bytes that the modem carries. A larger frame is dropped.
    Memory Limit: GNU Radio never frees a symbol, so this block stops sending when its symbols take this many megabytes. It warns at 90%. Each frame counts as twice its size and 256 bytes more.

    counters(): sent, oversize, dropped (at the memory limit), malformed.

file_format: 1
