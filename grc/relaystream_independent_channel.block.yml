id: relaystream_independent_channel
label: Independent Loss Channel
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: probability
    label: Probability
    dtype: real
    default: 0.05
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

asserts:
- ${ 0 <= probability <= 1 }
- ${ seed is None or hasattr(seed, '__index__') }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.independent_channel(
            probability=${probability},
            seed=_relaystream.seed_for(self, '${id}', ${seed}),
            mark_erasures=${mark_erasures})
        _relaystream.warn_of_controls(self, '${id}', ${dict(seed=seed, mark_erasures=mark_erasures)})
    callbacks:
    - set_probability(${probability})

documentation: |-
    Erases each PDU with the same probability, whatever happened before.

    Probability: it can change while the flowgraph runs.
    Seed: the same seed gives the same pattern. None takes one from the block's ID, so that no two channels erase alike.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    Warning: a marker is an empty PDU, which crashes the stock Async CRC32 block in Check mode, crc32_async_bb(True). Before that block, choose Silent (mark_erasures=False).

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says.

    counters(): passed, erased, malformed.

file_format: 1
