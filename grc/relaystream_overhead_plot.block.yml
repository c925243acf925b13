id: relaystream_overhead_plot
label: QT GUI Overhead Plot
category: '[Relay Stream]/Instrumentation'
flags: [python]

parameters:
-   id: span
    label: Span (s)
    dtype: real
    default: 30
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

asserts:
- ${ 5 <= span <= 3600 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        <% win = 'self._%s_win' % id %>\
        relaystream.overhead_plot(self, span=${span})
        ${win} = self.${id}.widget()
        ${gui_hint() % win}
        _relaystream.warn_of_controls(self, '${id}', ${dict(span=span)})

documentation: |-
    Plots the adaptive code over time: the bytes that it sends beyond the data, the packets that the hops lose, and the datagrams that stay lost. Each point covers a second and all the adaptive nodes in this flowgraph. Reports are not counted. It needs no connections.

    Span: the seconds that the plot holds.

file_format: 1
