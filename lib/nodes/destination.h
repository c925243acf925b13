// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver.h"
#include "wire/message.h"

namespace gr::relaystream::codec {

//! A gap of more slots than this is reported as one run.
constexpr int64_t longest_listed_gap = 1 << 14;

//! The fate of one slot's message.
struct delivery {
    uint32_t stream;
    int64_t slot;
    std::optional<bytes> payload; //!< none if the message is lost
    int delay;                    //!< slots from its sending to this report, at most T
    bool recovered;               //!< a frame that carried it was erased, on either hop
    int64_t count;                //!< 1, or the length of a run of losses
};

//! The destination node. It reports every message once, in order, as soon as it can.
class destination : public receiver
{
public:
    using delivery_sink = std::function<void(const delivery&)>;

    destination(const plan& code, int mtu, const timing& clock, delivery_sink deliver);

    counter_map counters() const override;

private:
    void begin_stream(int64_t first) override;
    void note_frame(int64_t slot, const frame& parsed) override;
    void close_slot(int64_t /*slot*/) override { settle(); }
    void skip_to(int64_t from, int64_t slot) override;
    void late_frame() override { settle(); }
    bool needs_frame(int64_t slot) override { return d_next + d_T <= slot; }

    void settle();
    bool report_next();
    message_reader::verdict read();
    void lose(int64_t count);
    bool known_idle(int64_t slot) const;

    delivery_sink d_deliver;
    uint32_t d_fingerprint;
    int d_mtu;

    message_reader d_reader;
    std::vector<symbol> d_symbols;
    int64_t d_next = 0;  // the first message not yet reported
    slot_set d_repaired; // messages that the relay had to recover
    // Headers tell of idle slots, so that losing one is not reported as a loss.
    int64_t d_idle_after = 0;
    int64_t d_idle_until = 0;
    slot_set d_idle; // of earlier runs

    int64_t d_delivered = 0;
    int64_t d_recovered = 0;
    int64_t d_lost = 0;
    int d_worst_delay = 0;
};

} // namespace gr::relaystream::codec
