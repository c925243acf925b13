id: relaystream_dcsw_channel
label: DCSW Channel
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: plan
    label: Plan
    dtype: raw
    default: plan
-   id: hop
    label: Hop
    dtype: int
    default: 1
    options: [1, 2]
-   id: worst_case
    label: Mode
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: [Worst case, Random]
-   id: probability
    label: Probability
    dtype: real
    default: 0.3
    hide: ${ 'all' if worst_case else 'none' }
-   id: seed
    label: Seed
    dtype: int
    default: 0
-   id: mark_erasures
    label: Erased PDUs
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Marked, Silent]
    hide: part

inputs:
-   domain: message
    id: in
-   domain: message
    id: burst
    optional: true

outputs:
-   domain: message
    id: out

asserts:
- ${ hasattr(plan, 'delay_profile') }
- ${ hop in (1, 2) }
- ${ 0 <= probability <= 1 }

templates:
    imports: from gnuradio import relaystream
    make: |-
        relaystream.dcsw_channel(
            ${plan}.hops[${hop} - 1].a,
            ${plan}.hops[${hop} - 1].b,
            ${plan}.hops[${hop} - 1].window,
            probability=${probability},
            seed=${seed},
            mark_erasures=${mark_erasures},
            worst_case=${worst_case})
    callbacks:
    - set_probability(${probability})
    - set_worst_case(${worst_case})

documentation: |-
    The paper's delay-constrained sliding-window channel. In every window it erases at most a PDUs, or only PDUs within b slots in a row. A plan loses nothing on it.

    Plan, Hop: a, b and the window are those of this hop of the plan.
    Mode: Random erases each slot that may be erased with the given probability. Worst case makes full bursts and sets of a scattered erasures, as close together as the model allows. Both can change while the flowgraph runs.
    Seed: the same seed gives the same pattern. Give each hop its own.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says.

    counters(): passed, erased, malformed.

file_format: 1
