// SPDX-License-Identifier: GPL-3.0-or-later
#include "patching_relay.h"

namespace gr::relaystream::codec {

patching_relay::patching_relay(const plan& code,
                               int mtu,
                               const timing& clock,
                               frame_sink send)
    : relay(code, mtu, clock, std::move(send)),
      d_patcher(code.end_to_end->patch_window, d_format, d_slots.depth()),
      d_frame(d_format.headroom() + d_format.max_body_size())
{
}

void patching_relay::begin_stream(stream_lock::bookmark first)
{
    relay::begin_stream(first);
    d_patcher.reset();
}

void patching_relay::frame_came(int64_t slot, const frame& parsed)
{
    // Once a slot's own frame has gone on, a patch for that slot is only more traffic.
    if (parsed.head.patch && d_slots.log().has_own_frame(slot))
        return;
    const auto note = gap_note_for(slot);
    send(slot, note || parsed.head.gap ? with_note(parsed, note) : parsed.wire);
}

void patching_relay::take_frame(int64_t slot, const frame& parsed)
{
    if (!parsed.head.patch)
        d_patcher.store(slot, parsed);
}

// A note of a gap is about one hop. It is all that a relay changes in a frame.
bytes patching_relay::with_note(const frame& parsed, std::optional<gap_note> note)
{
    header head = parsed.head;
    head.gap = note;
    std::copy_n(parsed.body.data, parsed.body.size, body());
    const size_t list_size =
        parsed.symbol_size < 0 ? d_format.write_sizes(parsed.sizes, body()) : 0;
    return d_format.write_header(head, body(), parsed.body.size, list_size);
}

void patching_relay::close_slot(int64_t slot)
{
    pass_slot(slot);
    if (d_slots.log().received(slot))
        return;
    header head = header_for(slot);
    head.patch = d_patcher.held_before(slot);
    d_slots.log().note_patch(slot, *head.patch); // in case the relay hears itself
    const size_t size = d_patcher.mix(slot, *head.patch);
    for (int x = 0; x < d_format.n(); ++x)
        std::memcpy(body() + x * size, d_patcher.sum(x), size);
    ++d_patches;
    send(slot, d_format.write_header(head, body(), d_format.n() * size, 0));
}

counter_map patching_relay::counters() const
{
    counter_map all = relay::counters();
    all["patches"] = d_patches;
    return all;
}

} // namespace gr::relaystream::codec
