id: relaystream_counter_printer
label: Counter Printer
category: '[Relay Stream]/Instrumentation'
flags: [python]

parameters:
- id: period
  label: Period (s)
  dtype: real
  default: '5'

asserts:
- ${ period >= 0 }

templates:
  imports: |-
    from gnuradio import relaystream
    from gnuradio.relaystream import companion as _relaystream
  make: |-
    relaystream.counter_printer(self, period=${period})
    _relaystream.warn_of_controls(self, '${id}', ${dict(period=period)})

documentation: |-
  Prints the counters of every Relay Stream block in this flowgraph on the console, one line a block, under the block's ID. A block inside a hier block is printed as hier_id.block_id. It needs no connections.

  Period: seconds between printings. The counters are also printed when the program ends; with 0, only then.

file_format: 1
