id: relaystream_simulated_sink
label: Simulated Radio Sink
category: '[Relay Stream]/Radio'
flags: [python, throttle]

parameters:
- id: frequency
  label: Frequency (Hz)
  dtype: real
  default: 2.42e9
- id: samp_rate
  label: Sample Rate
  dtype: real
  default: 1e6
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
- id: spacing
  label: Spacing (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if spacing else 'part' }
- id: hardware
  label: Hardware
  dtype: raw
  default: simulated.Hardware(ppm=0)
  hide: part
- id: air
  label: Air
  dtype: raw
  default: None
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: async_msgs
  optional: true

asserts:
- ${ frequency > 0 }
- ${ samp_rate > 0 }

templates:
  imports: |-
    from gnuradio.relaystream import companion as _relaystream
    from gnuradio.relaystream.radio import simulated
  make: |-
    simulated.radio_sink(
        frequency=${frequency},
        samp_rate=${samp_rate},
        length_tag=${length_tag},
        spacing=${spacing},
        hardware=${hardware},
        air=${air},
        name=type(self).__name__ + '.${id}')
    _relaystream.warn_of_controls(self, '${id}', ${dict(frequency=frequency, samp_rate=samp_rate, length_tag=length_tag, spacing=spacing, hardware=hardware, air=air)})

documentation: |-
  Stands in for a radio's transmitter. Every Simulated Radio Source on the same air and frequency hears it, and bursts that overlap collide.

  Length Tag: the key of the tag that gives each burst's length, or empty for an endless stream. A burst with a tx_time tag starts at that time, and is dropped if the time has passed.

  Spacing: the least time between the starts of bursts that have no tx_time. In virtual time, give it the slot period of a source that keeps the host's time.

  async_msgs: reports late bursts and underflows, as a USRP Sink does.

  counters(): bursts, late, underflows, bad_tags, cancelled.

  Hardware: simulated.Hardware(...) with any of ppm, epoch, timed, buffer_size, buffers, flush, latency, noise, dc, master_clock, pad, transfer and cancel.

  Air: a variable that holds simulated.Air(...), which can fade. With None, all radios share one air in real time.

file_format: 1
