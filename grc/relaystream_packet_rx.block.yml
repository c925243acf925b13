id: relaystream_packet_rx
label: Packet Receiver (GMSK)
category: '[Relay Stream]/Radio'
flags: [python]

parameters:
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: int
  default: '4'

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: out
  optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 32 }

templates:
  imports: |-
    from gnuradio import relaystream
    from gnuradio.relaystream import companion as _relaystream
  make: |-
    relaystream.packet_rx(samples_per_symbol=${samples_per_symbol})
    _relaystream.warn_of_controls(self, '${id}', ${dict(samples_per_symbol=samples_per_symbol)})

documentation: |-
  Finds the Packet Transmitter's bursts and gives each undamaged frame as a PDU. A damaged frame is dropped, so the next block sees an erasure.

  The signal's level and phase do not matter. The carrier may be off by 4% of the symbol rate, which is 10 kHz at 1 MS/s and 4 samples a symbol.

  Samples/Symbol: samples for each bit. The transmitter needs the same number.

  Metadata: burst (the transmitter's count of bursts) and carrier_offset (as a share of the sample rate).

  counters(): frames (received), damaged (found, but failed a CRC) and missed (sent between two received frames but not received, damaged ones included).

file_format: 1
