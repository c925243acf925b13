id: relaystream_gilbert_elliott_channel
label: Gilbert-Elliott Channel
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: p
    label: p (good to bad)
    dtype: real
    default: 0.02
-   id: r
    label: r (bad to good)
    dtype: real
    default: 0.5
-   id: loss_good
    label: Loss When Good
    dtype: real
    default: 0
    hide: part
-   id: loss_bad
    label: Loss When Bad
    dtype: real
    default: 1
    hide: part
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
- ${ 0 <= p <= 1 }
- ${ 0 <= r <= 1 }
- ${ 0 <= loss_good <= 1 }
- ${ 0 <= loss_bad <= 1 }
- ${ seed is None or hasattr(seed, '__index__') }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.gilbert_elliott_channel(
            p=${p},
            r=${r},
            loss_good=${loss_good},
            loss_bad=${loss_bad},
            seed=_relaystream.seed_for(self, '${id}', ${seed}),
            mark_erasures=${mark_erasures})
        _relaystream.warn_of_controls(self, '${id}', ${dict(seed=seed, mark_erasures=mark_erasures)})
    callbacks:
    - set_p(${p})
    - set_r(${r})
    - set_loss_good(${loss_good})
    - set_loss_bad(${loss_bad})

documentation: |-
    A good state and a bad one. The channel is bad for a share p / (p + r) of the slots, for 1 / r slots at a time on average. Every probability can change while the flowgraph runs.

    p, r: the chance in each slot of leaving the good state, and the bad one.
    Loss When Good, Loss When Bad: the chance of an erasure in each state.
    Seed: the same seed gives the same pattern. None takes one from the block's ID, so that no two channels erase alike.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    Warning: a marker is an empty PDU, which crashes the stock Async CRC32 block in Check mode, crc32_async_bb(True). Before that block, choose Silent (mark_erasures=False).

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says.

    counters(): passed, erased, malformed.

file_format: 1
