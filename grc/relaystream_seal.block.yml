id: relaystream_seal
label: Seal
category: '[Relay Stream]/Security'
flags: [python]

parameters:
-   id: key_file
    label: Key File
    dtype: file_open
-   id: label
    label: Label
    dtype: string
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

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out

asserts:
- ${ 'Key File takes the path of a file, never the key' and not __import__('re').fullmatch('[0-9a-fA-F]{64}', str(key_file)) }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
    make: |-
        relaystream.seal(
            ${key_file},
            label=${label},
            encrypt=${encrypt},
            optional=${optional})
        _relaystream.warn_of_controls(self, '${id}', ${dict(key_file=key_file, label=label, encrypt=encrypt, optional=optional)})

documentation: |-
    Encrypts and authenticates each PDU, which grows by 32 bytes. An Unseal block with the same key, label and Encrypt opens it. Metadata, erasure markers and progress reports pass unchanged.

    Key File: made by "relaystream keygen FILE". It is read when the flowgraph starts, and only its path is in the script.
    Label: names the hop or the direction, so that a packet opens nowhere else.
    Encrypt: with No, the bytes are authenticated and stay readable.
    With No File: what an empty Key File means, as from a Parameter that was not given.

    counters(): sealed, malformed.

file_format: 1
