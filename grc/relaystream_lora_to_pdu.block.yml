id: relaystream_lora_to_pdu
label: LoRa to PDU
category: '[Relay Stream]/Other Modems'
flags: [python]

parameters: []

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: message
    id: out

templates:
    imports: from gnuradio import relaystream
    make: relaystream.lora_to_pdu()

documentation: |-
    Turns the byte output of gr-lora_sdr's LoRa Rx, or of its CRC Verif, into a PDU for each frame with a good CRC. A damaged frame is dropped, so the next block sees an erasure.

    The message output of LoRa Rx also gives the damaged frames, and does not say which they are.

    counters(): frames (passed on), damaged (failed the CRC), unchecked (dropped for having no CRC), malformed.

file_format: 1
