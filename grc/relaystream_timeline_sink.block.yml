id: relaystream_timeline_sink
label: QT GUI Erasure Timeline
category: '[Relay Stream]/Instrumentation'
flags: [python]

parameters:
-   id: plan
    label: ${ 'Plan' if plan is not None else 'Plan (type the ID of a valid Plan block)' }
    dtype: raw
    default: variable_relaystream_plan_0
-   id: slots
    label: Slots Shown
    dtype: int
    default: '100'
-   id: title
    label: Title
    dtype: string
    default: ''
    hide: part
-   id: update_period
    label: Update Period (s)
    dtype: real
    default: '0.05'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: link
    optional: true
-   domain: message
    id: delivered
    optional: true
-   domain: message
    id: lost
    optional: true

# The imports mark an empty Plan field for the assert. A plan that is red already says why.
asserts:
- ${ 'Type the ID of a Relay Stream Plan block in the Plan field' and '_no_plan' not in dir() }
- ${ 10 <= slots <= 2000 }
- ${ 0.001 <= update_period <= 60 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if str(plan).strip() in ('', 'None'):
        _no_plan = True
        % endif
    make: |-
        <% win = 'self._%s_win' % id %>\
        relaystream.timeline_sink(${plan}, slots=${slots}, title=${title}, update_period=${update_period})
        ${win} = self.${id}.widget()
        ${gui_hint() % win}
        _relaystream.warn_of_controls(self, '${id}', ${dict(slots=slots, title=title, update_period=update_period)})
    callbacks:
    - set_plan(${plan})

documentation: |-
    Shows the code at work: a scrolling timeline of each hop's erasures and of each message's fate (clean, recovered or lost), a histogram of the delays against the deadline T, and the counters.

    Connect:
    link: the "link" ports of each Relay Recoder and of the Destination Decoder. With an end-to-end plan, each hop that reports gets a row, up to hop 16: give each node its own Hop.
    delivered: the "out" port of the Destination Decoder.
    lost: the "lost" port of the Destination Decoder.

    A port may stay open: on a relay's own machine, connect only its "link". The hop rows trail the newest message by up to T slots, because a node waits that long for a late frame.

    Plan: the plan that the nodes run. If it changes, the delays start again and the counts go on. If its controls allow no plan, the window says why.
    Slots Shown: the width of the timeline, from 10 to 2000 slots.
    Title: the heading. If empty, the plan's parameters and rate, and the bound for a split-deadline plan.
    Update Period: seconds between redraws.

file_format: 1
