id: relaystream_unseal
label: Unseal
category: '[Relay Stream]/Security'
flags: [python]

parameters:
-   id: key_file
    label: Key File
    dtype: file_open
-   id: label
    label: Label
    dtype: string
-   id: max_age
    label: Max Age (s)
    dtype: real
    default: 60
    hide: part
-   id: encrypt
    label: Encrypt
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: ['Yes', 'No']
    hide: ${ 'part' if encrypt else 'none' }
-   id: optional
    label: With No File
    dtype: bool
    default: 'False'
    options: ['True', 'False']
    option_labels: ['Pass unprotected', 'Refuse to start']
    hide: part
-   id: overhear
    label: Overhear
    dtype: string
    hide: ${ 'none' if overhear else 'part' }

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out

asserts:
- ${ 'Key File takes the path of a file, never the key' and not __import__('re').fullmatch('[0-9a-fA-F]{64}', str(key_file)) }
- ${ max_age == 0 or 1 <= max_age <= 1e9 }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.unseal(
            ${key_file},
            label=${label},
            max_age=${max_age},
            encrypt=${encrypt},
            optional=${optional},
            overhear=${overhear})
        _relaystream.warn_of_controls(self, '${id}', ${dict(key_file=key_file, label=label, max_age=max_age, encrypt=encrypt, optional=optional, overhear=overhear)})

documentation: |-
    Opens what a Seal block made, and passes each PDU only once. Any other PDU is dropped, with a warning that gives the cause. Metadata, erasure markers and progress reports pass unchanged.

    Key File: made by "relaystream keygen FILE". It is read when the flowgraph starts, and only its path is in the script.
    Label: names the hop or the direction, so that a packet opens nowhere else.
    Max Age: how far a packet's time may be from this host's clock. 0 allows any, for hosts with no clock.
    Encrypt: with No, the bytes are authenticated and stay readable.
    With No File: what an empty Key File means, as from a Parameter that was not given.
    Overhear: the label of another hop on the same frequency. Its packets are dropped with no warning.

    counters(): opened, unsealed, wrong_key, stale, repeated, overheard, malformed.

file_format: 1
