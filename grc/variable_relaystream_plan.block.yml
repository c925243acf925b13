id: variable_relaystream_plan
label: Relay Stream Plan
category: '[Relay Stream]'
flags: [show_id, python]

parameters:
-   id: origin
    label: From
    dtype: enum
    default: design
    options: [design, end_to_end, sliding, file]
    option_labels: [Parameters, End-to-end code, Sliding code, Plan file]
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
-   id: a
    label: a (scattered)
    dtype: int
    default: 1
    hide: ${ 'none' if origin == 'end_to_end' else 'all' }
-   id: b
    label: b (burst)
    dtype: int
    default: 4
    hide: ${ 'none' if origin == 'end_to_end' else 'all' }
-   id: rate
    label: Rate
    dtype: raw
    default: '"2/3"'
    hide: ${ 'none' if origin == 'sliding' else 'all' }
-   id: T
    label: T (deadline)
    dtype: int
    default: 8
    hide: ${ 'none' if origin != 'file' else 'all' }
-   id: window
    label: Window
    dtype: raw
    default: None
    hide: ${ 'part' if origin == 'sliding' else 'all' }
-   id: patch_window
    label: Patch Window
    dtype: raw
    default: None
    hide: ${ 'part' if origin in ('end_to_end', 'sliding') else 'all' }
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
    hide: ${ 'part' if origin in ('design', 'end_to_end') else 'all' }
-   id: path
    label: ${ 'File (empty, so choose one)' if '_no_file' in dir() else 'File (not found)' if str(path).startswith('/') and not __import__('os').path.exists(path) else 'File' }
    dtype: file_open
    default: ''
    hide: ${ 'none' if origin == 'file' else 'all' }
-   id: override
    label: Override File
    dtype: file_open
    default: ''
    hide: ${ 'part' if origin != 'file' else 'all' }

value: ${ relaystream.Plan.load(path) if origin == 'file' else relaystream.Plan.load(override) if override else relaystream.design_end_to_end(a, b, T, patch_window, max_symbols or None) if origin == 'end_to_end' else relaystream.design_sliding(rate, T, window, patch_window) if origin == 'sliding' else relaystream.design(a1, b1, a2, b2, T, scheme=scheme, max_symbols=max_symbols or None) }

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
    # GRC quotes a Scheme until it has met that variable, so a comment shows it the dependency.
    var_make: |-
        <% first = 'relaystream.Plan.load(%s) if %s else ' % (override, override) if str(override).strip(' \'"') else '' %>\
        % if origin == 'file':
        self.${id} = ${id} = relaystream.Plan.load(${path})
        % elif origin == 'end_to_end':
        self.${id} = ${id} = ${first}relaystream.design_end_to_end(${a}, ${b}, ${T}, ${patch_window}, ${max_symbols} or None)
        % elif origin == 'sliding':
        self.${id} = ${id} = ${first}relaystream.design_sliding(${rate}, ${T}, ${window}, ${patch_window})
        % else:
        self.${id} = ${id} = ${first}relaystream.design(${a1}, ${b1}, ${a2}, ${b2}, ${T}, ${scheme}, ${max_symbols} or None)${'  # ' + str(scheme)[1:-1] if str(scheme).startswith("'") else ''}
        % endif
    callbacks:
    - |-
        <% first = 'relaystream.Plan.load(%s) if %s else ' % (override, override) if str(override).strip(' \'"') else '' %>\
        self.set_${id}(_relaystream.replan(self, '${id}', lambda: \
        % if origin == 'file':
        relaystream.Plan.load(${path})\
        % elif origin == 'end_to_end':
        ${first}relaystream.design_end_to_end(${a}, ${b}, ${T}, ${patch_window}, ${max_symbols} or None)\
        % elif origin == 'sliding':
        ${first}relaystream.design_sliding(${rate}, ${T}, ${window}, ${patch_window})\
        % else:
        ${first}relaystream.design(${a1}, ${b1}, ${a2}, ${b2}, ${T}, ${scheme}, ${max_symbols} or None)\
        % endif
        ))

documentation: |-
    Holds the code. Put this block's id in the Plan field of the source, the relay, the destination and any DCSW channel. A new node already names the first new Plan block. If no code exists, the block turns red and its error says why.

    A slider or another control in any field changes the plan while the flowgraph runs. If it asks for a code that does not exist, the console and the Erasure Timeline say why, and the last plan keeps running.

    From Parameters: a code for exactly one relay, which splits the deadline between the two hops.
    a1, b1: in any window, hop 1 erases at most a1 frames, or a burst of up to b1. 0 < a1 <= b1.
    a2, b2: the same for hop 2.
    T: every message arrives within T slots. b1 + b2 <= T <= 100; a larger T buys a higher rate.
    Scheme: layered is the best rate known here. sde is the paper's Construction 1. message-wise is the classic relay, which decodes a whole message first.
    Max Symbols: a limit on k, the symbols in a message. 0 means the larger of 32 and T.

    From End-to-end code or Sliding code: one code has the whole deadline, through any number of relays or none.
    a, b (end-to-end, for long bursts): in any T + 1 slots, all hops together erase at most a slots, or a burst of up to b. 0 < a <= b <= T. Max Symbols of 0 means 32 here.
    Rate, Window (sliding, for scattered loss): k/n, such as 2/3, and the slots that a parity covers. None means T.
    Patch Window: the slots whose frames a relay mixes into a patch, which it sends for a frame that it missed. None means T. With 0, relays only forward.

    Override File: if not empty, this plan file is used in place of the numbers. Put a Parameter here to choose a file on the command line.
    File: a plan saved by "relaystream design --save", or written by hand. A relative path starts at the working directory.

    Other fields can use the plan: plan.T, plan.k, plan.rate. Only a plan for exactly one relay has plan.hops.

file_format: 1
