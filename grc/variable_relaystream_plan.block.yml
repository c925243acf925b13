id: variable_relaystream_plan
label: Relay Stream Plan
category: '[Relay Stream]'
flags: [show_id, python]

parameters:
-   id: origin
    label: From
    dtype: enum
    default: design
    options: [design, file]
    option_labels: [Parameters, Plan file]
    hide: part
-   id: a1
    label: a1 (scattered)
    dtype: int
    default: 1
    hide: ${ 'none' if origin == 'design' else 'all' }
-   id: b1
    label: b1 (burst)
    dtype: int
    default: 2
    hide: ${ 'none' if origin == 'design' else 'all' }
-   id: a2
    label: a2 (scattered)
    dtype: int
    default: 1
    hide: ${ 'none' if origin == 'design' else 'all' }
-   id: b2
    label: b2 (burst)
    dtype: int
    default: 3
    hide: ${ 'none' if origin == 'design' else 'all' }
-   id: T
    label: T (deadline)
    dtype: int
    default: 8
    hide: ${ 'none' if origin == 'design' else 'all' }
-   id: scheme
    label: Scheme
    dtype: string
    default: '"layered"'
    options: ['"layered"', '"sde"', '"message-wise"']
    option_labels: [layered, sde (the paper's), message-wise]
    hide: ${ 'none' if origin == 'design' else 'all' }
-   id: max_symbols
    label: Max Symbols
    dtype: int
    default: 0
    hide: ${ 'part' if origin == 'design' else 'all' }
-   id: path
    label: ${ 'File (not found)' if str(path).startswith('/') and not __import__('os').path.exists(path) else 'File' }
    dtype: file_open
    default: ''
    hide: ${ 'none' if origin == 'file' else 'all' }

value: ${ relaystream.Plan.load(path) if origin == 'file' else relaystream.design(a1, b1, a2, b2, T, scheme=scheme, max_symbols=max_symbols or None) }

# The imports mark an empty File field for the assert, which sees only values. An empty value is no
# error, since a Parameter may get its file from the command line.
asserts:
- ${ 'Choose a file in the File field' and '_no_file' not in dir() }

templates:
    imports: |-
        from gnuradio import relaystream
        from gnuradio.relaystream import companion as _relaystream
        % if origin == 'file' and not str(path).strip(' \'"'):
        _no_file = True
        % endif
    # Positional, since GRC would take a keyword such as T for a variable that this one needs.
    var_make: |-
        % if origin == 'file':
        self.${id} = ${id} = relaystream.Plan.load(${path})
        % else:
        self.${id} = ${id} = relaystream.design(${a1}, ${b1}, ${a2}, ${b2}, ${T}, ${scheme}, ${max_symbols} or None)
        % endif
    make: |-
        _relaystream.warn_of_controls(self, '${id}', ${dict(path=path) if origin == 'file' else dict(a1=a1, b1=b1, a2=a2, b2=b2, T=T, scheme=scheme, max_symbols=max_symbols)})

documentation: |-
    Holds the code. Put this block's id in the Plan field of the source, the relay, the destination and any DCSW channel. A new node already names the first new Plan block. The plan is fixed when the flowgraph starts, so a slider cannot change it. If no code exists, the block turns red and its error says why.

    a1, b1: in any window, hop 1 erases at most a1 frames, or a burst of up to b1. 0 < a1 <= b1.
    a2, b2: the same for hop 2.
    T: every message arrives within T slots. b1 + b2 <= T <= 100; a larger T buys a higher rate.
    Scheme: layered is the best rate known here. sde is the paper's Construction 1. message-wise is the classic relay, which decodes a whole message first.
    Max Symbols: a limit on k, the symbols in a message. 0 means the larger of 32 and T.
    File: a plan saved by "relaystream design --save", or written by hand. A relative path starts at the working directory.

    Other fields can use the plan: plan.T, plan.k, plan.rate, plan.hops[0].window.

file_format: 1
