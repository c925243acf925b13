id: relaystream_packet_tx
label: Packet Transmitter (GMSK)
category: '[Relay Stream]/Radio'
flags: [python]

parameters:
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: int
  default: '4'
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.7'
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: part
- id: slot_period
  label: Slot Period (s)
  dtype: real
  default: '0'
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 1e6
  hide: ${ 'none' if slot_period or zero_fill else 'part' }
- id: frame_size
  label: Largest Frame (bytes)
  dtype: int
  default: '0'
  hide: ${ 'none' if frame_size else 'part' }
- id: fill_slots
  label: Fill Slots
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if fill_slots else 'part' }
- id: zero_fill
  label: Zero Fill
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if zero_fill else 'part' }
- id: flush
  label: Flush (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if flush else 'part' }
- id: timing_ports
  label: Timing Ports
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Hide, Show]
  hide: part

inputs:
- domain: message
  id: in
- domain: message
  id: clock
  optional: true
  hide: ${ not timing_ports }
- domain: message
  id: async_msgs
  optional: true
  hide: ${ not timing_ports }

outputs:
- domain: stream
  dtype: complex

# 42 is the bytes that a burst adds to its frame.
asserts:
- ${ 2 <= samples_per_symbol <= 32 }
- ${ 0 < amplitude <= 1 }
- ${ samp_rate > 0 }
- ${ flush >= 0 }
- ${ 0 <= frame_size <= 4000 }
- ${ slot_period == 0 or round(slot_period * samp_rate) >= (frame_size + 42) * 8 * samples_per_symbol }
- ${ slot_period > 0 or not fill_slots }

templates:
  imports: |-
    from gnuradio import relaystream
    from gnuradio.relaystream import companion as _relaystream
  make: |-
    relaystream.packet_tx(
        samples_per_symbol=${samples_per_symbol},
        amplitude=${amplitude},
        length_tag=${length_tag},
        samp_rate=${samp_rate},
        slot_period=${slot_period},
        frame_size=${frame_size},
        fill_slots=${fill_slots},
        zero_fill=${zero_fill},
        flush=${flush})
    _relaystream.warn_of_controls(self, '${id}', ${dict(samples_per_symbol=samples_per_symbol, amplitude=amplitude, length_tag=length_tag, slot_period=slot_period, samp_rate=samp_rate, frame_size=frame_size, fill_slots=fill_slots, zero_fill=zero_fill, flush=flush)})

documentation: |-
  Sends each PDU of 0 to 4,000 bytes as one GMSK burst with a CRC, for the Packet Receiver. Each burst reaches the sink whole, and there are no samples between bursts.

  A burst lasts (frame bytes + 42) * 8 * Samples/Symbol samples. A larger frame, an erasure marker or a message that is not a PDU of bytes is counted and dropped, and the block goes on.

  Samples/Symbol: samples for each bit. The receiver needs the same number.

  Amplitude: the magnitude of the samples, where 1 is full scale.

  Length Tag: the key of the tag that gives each burst's length in samples. Put the same key in the USRP Sink's "TSB tag name".

  Slot Period, Sample Rate: with a period above 0, a frame that takes longer than a slot draws a warning. The block does not pace the bursts: the nodes' slot clocks do.

  Largest Frame: checked against the slot before the flowgraph starts. relaystream.codec.frame_size(plan, mtu, hop) gives it.

  Fill Slots: pads each burst with silence to the slot period, so that a simulated channel fades in the slots' time. Leave it off with a radio.

  Zero Fill: sends zeros between the bursts, and no tags, for a radio that needs an unbroken stream, such as a HackRF. The sink must set the pace.

  Flush: the zeros that follow the end of the input. Most drivers drop their queue when they stop, so give its length. With Zero Fill, 0 stands for a HackRF's.

  Timing Ports: shows the ports clock and async_msgs, for timed bursts.

  in: frames. A tx_time in the metadata, in seconds, becomes the tag that times a USRP's burst.
  clock: the output of a Packet Receiver with timestamps, on the same radio. A burst whose time has passed is then dropped, and counted as late_bursts.
  async_msgs: the USRP Sink's port of that name. Its reports of late bursts are counted as late_at_radio.

  counters(): frames, oversize, malformed, erased, dropped, overlong, late_bursts, late_at_radio, queued.

file_format: 1
