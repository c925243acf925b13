id: relaystream_latency_meter
label: Latency Meter
category: '[Relay Stream]/Instrumentation'
flags: [python]

parameters:
- id: tx_offset
  label: Source's TX Offset (s)
  dtype: real
  default: '0'

inputs:
- domain: message
  id: sent
- domain: message
  id: clock
- domain: message
  id: delivered

asserts:
- ${ tx_offset >= 0 }

templates:
  imports: |-
    from gnuradio import relaystream
    from gnuradio.relaystream import companion as _relaystream
    from gnuradio.relaystream import radio as _radio
  make: |-
    _radio.latency_meter(tx_offset=${tx_offset})
    _relaystream.warn_of_controls(self, '${id}', ${dict(tx_offset=tx_offset)})

documentation: |-
  Times each message from its slot's start at the source to its delivery. The source and the destination must be on one radio, whose clock then times both.

  Source's TX Offset: the same as in the Source Encoder.

  sent: the frames of a Source Encoder with a TX Offset.
  clock: the output of the Packet Receiver, with timestamps.
  delivered: the output of the Destination Decoder.

  counters(): messages, unmatched (deliveries that could not be timed), and least_us, mean_us and worst_us in microseconds.

file_format: 1
