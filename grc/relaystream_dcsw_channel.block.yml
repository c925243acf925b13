id: relaystream_dcsw_channel
label: DCSW Channel
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: plan
    label: ${ 'Plan' if plan is not None else 'Plan (type the ID of a valid Plan block)' }
    dtype: raw
    default: variable_relaystream_plan_0
-   id: hop
    label: Hop
    dtype: int
    default: 0
    options: [0, 1, 2]
    option_labels: [From the frames, '1', '2']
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
    dtype: raw
    default: None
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

# The imports mark an empty Plan field for the assert. A plan that is red already says why.
asserts:
- ${ 'Type the ID of a Relay Stream Plan block in the Plan field' and '_no_plan' not in dir() and not isinstance(plan, (int, float, str, tuple, list, dict)) }
- ${ hop in (0, 1, 2) }
- ${ 0 <= probability <= 1 }
- ${ seed is None or hasattr(seed, '__index__') }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if str(plan).strip() in ('', 'None'):
        _no_plan = True
        % endif
    make: |-
        relaystream.dcsw_channel.for_plan(
            ${plan},
            hop=${hop},
            probability=${probability},
            seed=_relaystream.seed_for(self, '${id}', ${seed}),
            mark_erasures=${mark_erasures},
            worst_case=${worst_case})
        _relaystream.warn_of_controls(self, '${id}', ${dict(hop=hop, seed=seed, mark_erasures=mark_erasures)})
    callbacks:
    - _relaystream.set_channel_plan(self.${id}, ${plan})
    - set_probability(${probability})
    - set_worst_case(${worst_case})

documentation: |-
    The paper's delay-constrained sliding-window channel. In every window it erases at most a PDUs, or only PDUs within b slots in a row. A plan loses nothing on it.

    Plan, Hop: a, b and the window are those of this hop of the plan. If the plan changes, they change when its frames come. Sealed frames and other PDUs cannot be read, so choose Hop 1 or 2 for them; they keep the first plan's limits. An end-to-end plan has one a and b for all hops together, and this block uses them up, whatever Hop says. Such a plan is sure to lose nothing only if no other hop erases.
    Mode: Random erases each slot that may be erased with the given probability. Worst case makes full bursts and sets of a scattered erasures, as close together as the model allows. Both can change while the flowgraph runs.
    Seed: the same seed gives the same pattern. None takes one from the block's ID, so that no two channels erase alike.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    Warning: a marker is an empty PDU, which crashes the stock Async CRC32 block in Check mode, crc32_async_bb(True). Before that block, choose Silent (mark_erasures=False).

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says. The pair (b_plus . n) erases b + n, with the b of the running plan.

    counters(): passed, erased, malformed.

file_format: 1
