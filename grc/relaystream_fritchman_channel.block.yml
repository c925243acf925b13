id: relaystream_fritchman_channel
label: Fritchman Channel
category: '[Relay Stream]/Channels'
flags: [python]

parameters:
-   id: p
    label: p (good to bad)
    dtype: real
    default: 0.02
-   id: r
    label: r (bad to next)
    dtype: real
    default: 0.8
-   id: bad_states
    label: Bad States
    dtype: int
    default: 3
-   id: loss_good
    label: Loss When Good
    dtype: real
    default: 0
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
- ${ bad_states >= 1 }
- ${ seed is None or hasattr(seed, '__index__') }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.fritchman_channel(
            p=${p},
            r=${r},
            bad_states=${bad_states},
            loss_good=${loss_good},
            seed=_relaystream.seed_for(self, '${id}', ${seed}),
            mark_erasures=${mark_erasures})
        _relaystream.warn_of_controls(self, '${id}', ${dict(seed=seed, mark_erasures=mark_erasures)})
    callbacks:
    - set_p(${p})
    - set_r(${r})
    - set_bad_states(${bad_states})
    - set_loss_good(${loss_good})

documentation: |-
    A good state, then a chain of bad states that always erase. A burst lasts at least as many slots as there are bad states, and (bad states) / r on average. These parameters can change while the flowgraph runs.

    p, r: the chance in each slot of leaving the good state, and each bad one.
    Loss When Good: the chance of an erasure in the good state.
    Seed: the same seed gives the same pattern. None takes one from the block's ID, so that no two channels erase alike.
    Erased PDUs: Marked sends an erasure marker in the PDU's place, so that the next node knows at once. Silent sends nothing, as a radio does.

    Warning: a marker is an empty PDU, which crashes the stock Async CRC32 block in Check mode, crc32_async_bb(True). Before that block, choose Silent (mark_erasures=False).

    in, out: PDUs, one a slot.
    burst: a number erases that many PDUs in a row, whatever the model says.

    counters(): passed, erased, malformed.

file_format: 1
