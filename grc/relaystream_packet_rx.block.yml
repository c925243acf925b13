id: relaystream_packet_rx
label: Packet Receiver (GMSK)
category: '[Relay Stream]/Radio'
flags: [python]

parameters:
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: int
  default: '4'
- id: timestamps
  label: Timestamps
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if timestamps else 'part' }
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 1e6
  hide: ${ 'none' if timestamps else 'part' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: out
  optional: true

asserts:
- ${ 2 <= samples_per_symbol <= 32 }
- ${ samp_rate > 0 }

templates:
  imports: |-
    from gnuradio import relaystream
    from gnuradio.relaystream import companion as _relaystream
  make: |-
    relaystream.packet_rx(
        samples_per_symbol=${samples_per_symbol},
        timestamps=${timestamps},
        samp_rate=${samp_rate})
    _relaystream.warn_of_controls(self, '${id}', ${dict(samples_per_symbol=samples_per_symbol, timestamps=timestamps, samp_rate=samp_rate)})

documentation: |-
  Finds the Packet Transmitter's bursts and gives each undamaged frame as a PDU. A damaged frame is dropped, so the next block sees an erasure.

  The signal's level and phase do not matter, nor does a spike at DC. The carrier may be off by 15% of the sample rate, which is 150 kHz at 1 MS/s.

  Samples/Symbol: samples for each bit. The transmitter needs the same number.

  Timestamps: gives each frame sample_time, the seconds of its burst's first sample, and sends a progress report about every millisecond: an empty PDU with searched. A relay or a destination then keeps time by the samples. Each rx_time tag sets the time.

  Sample Rate: samples a second. It serves only the timestamps, which follow the radio's real rate if an rx_rate tag gives one near this rate, or near a multiple of it.

  Metadata: burst (the transmitter's count of bursts) and carrier_offset (as a share of the sample rate).

  counters(): frames (received), damaged (found, but failed a CRC) and missed (sent between two received frames but not received, damaged ones included). missed is left out once two transmitters have been heard in turn, as on one frequency.

file_format: 1
