id: relaystream_lora_stand_in
label: LoRa Stand-in
category: '[Relay Stream]/Other Modems'
flags: [python]

parameters:
-   id: burst
    label: Burst
    dtype: int
    default: 2
-   id: period
    label: Period
    dtype: int
    default: 12

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: byte
-   domain: message
    id: out
    optional: true

asserts:
- ${ 0 <= burst < period }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.lora_stand_in(
            burst=${burst},
            period=${period})
        _relaystream.warn_of_controls(self, '${id}', ${dict(burst=burst, period=period)})

documentation: |-
    Has the input of gr-lora_sdr's LoRa Tx and the outputs of its LoRa Rx, with no signal between them. With it, a flowgraph runs where gr-lora_sdr is not installed.

    It takes symbols of 2 to 255 bytes. Each frame leaves as bytes with a frame_info tag, and as a symbol.

    Burst, Period: the last Burst frames of every Period fail. In turn, one comes with a wrong byte and a bad CRC, and one does not come.

    counters(): frames (taken), damaged, erased, malformed.

file_format: 1
