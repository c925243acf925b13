id: relaystream_simulated_source
label: Simulated Radio Source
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

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ frequency > 0 }
- ${ samp_rate > 0 }

templates:
  imports: |-
    from gnuradio.relaystream import companion as _relaystream
    from gnuradio.relaystream.radio import simulated
  make: |-
    simulated.radio_source(
        frequency=${frequency},
        samp_rate=${samp_rate},
        hardware=${hardware},
        air=${air},
        name=type(self).__name__ + '.${id}')
    _relaystream.warn_of_controls(self, '${id}', ${dict(frequency=frequency, samp_rate=samp_rate, hardware=hardware, air=air)})

documentation: |-
  Stands in for a radio's receiver. It gives the sum of what Simulated Radio Sinks send in its band, with noise, a buffer at a time. The first sample has the tags rx_time and rx_rate, and so has the first after an overflow.

  counters(): buffers, overflows.

  Hardware: simulated.Hardware(...) with any of ppm, epoch, timed, buffer_size, buffers, flush, latency, noise, dc, master_clock, pad, transfer and cancel.

  Air: a variable that holds simulated.Air(...), which can fade. With None, all radios share one air in real time.

file_format: 1
