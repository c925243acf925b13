// SPDX-License-Identifier: GPL-3.0-or-later
#include "patching_relay.h"

namespace gr::relaystream::codec {

patching_relay::patching_relay(const plan& code,
                               int mtu,
                               const timing& clock,
                               frame_sink send)
    : relay(code, mtu, clock, std::move(send)),
      d_seen(d_slots.depth()),
      d_patcher(code.end_to_end->patch_window, d_format, d_slots.depth()),
      d_copy(d_format.headroom() + d_format.max_body_size())
{
}

void patching_relay::begin_stream(stream_lock::bookmark /*first*/)
{
    d_patcher.reset();
    d_seen.clear();
}

// Once a slot's own frame has gone on, a patch for that slot is only more traffic.
bool patching_relay::is_repeat(int64_t slot, const header& head) const
{
    return d_seen.has_source_frame(slot) || d_seen.contains(slot, head);
}

void patching_relay::take_frame(int64_t slot, const frame& parsed)
{
    d_seen.insert(slot, parsed.head);
    const auto note = parsed.head.gap ? std::nullopt : gap_note_for(slot);
    send(note ? with_note(parsed, *note) : parsed.wire);
    if (!parsed.head.patch)
        d_patcher.store(slot, parsed);
}

// Only a relay that has just joined the stream changes a frame, to say so.
bytes patching_relay::with_note(const frame& parsed, gap_note note)
{
    header head = parsed.head;
    head.gap = note;
    uint8_t* const body = d_copy.data() + d_format.headroom();
    std::copy_n(parsed.body.data, parsed.body.size, body);
    const size_t list_size =
        parsed.symbol_size < 0 ? d_format.write_sizes(parsed.sizes, body) : 0;
    return d_format.write_header(head, body, parsed.body.size, list_size);
}

void patching_relay::close_slot(int64_t slot)
{
    if (d_slots.log().received(slot))
        return;
    header head = header_for(slot);
    const bytes patch = d_patcher.make_patch(head);
    d_seen.insert(slot, head); // in case the relay hears itself
    ++d_patches;
    send(patch);
}

counter_map patching_relay::counters() const
{
    counter_map all = relay::counters();
    all["patches"] = d_patches;
    return all;
}

} // namespace gr::relaystream::codec
