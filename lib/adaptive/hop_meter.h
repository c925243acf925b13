// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/ring.h"
#include "packet.h"
#include "timing/timing.h"
#include <cmath>

namespace gr::relaystream::adaptive {

using codec::never;

//! The least of the values that came lately: in the last one or two periods.
class recent_least
{
public:
    void note(double value, double now, double period)
    {
        if (now - d_since >= period) {
            d_before = now - d_since < 2 * period ? d_current : never;
            d_current = never;
            d_since = now;
        }
        d_current = std::min(d_current, value);
    }
    double get() const { return std::min(d_before, d_current); }

private:
    double d_before = never;
    double d_current = never;
    double d_since = -never;
};

//! Measures a hop at its receiver, from the packets' sequence numbers.
class hop_meter
{
public:
    //! Returns whether this packet shows that others are missing.
    bool note(uint16_t sequence, double now, double deadline)
    {
        const int64_t number = unwrap(sequence, d_newest);
        const int64_t ahead = number - d_newest;
        // A sender that has restarted counts from anywhere.
        const bool anew = !d_started || std::abs(ahead) >= int64_t(d_seen.depth()) ||
                          (ahead < 0 && now - d_newest_time > deadline);
        if (anew) {
            d_seen.clear();
            d_started = true;
        } else if (d_seen.contains(number)) {
            return false;
        }
        d_seen.insert(number);
        if (ahead < 0 && !anew) {
            d_disorder = std::max<double>(d_disorder, -ahead);
            count(0, -1, now, deadline);
            return false;
        }
        d_newest = number;
        d_newest_time = now;
        count(anew ? 1 : ahead, anew ? 0 : ahead - 1, now, deadline);
        return anew || ahead > 1;
    }

    //! The next packet comes from another sender.
    void restart() { d_started = false; }

    void describe(report& to, double now, double deadline)
    {
        to.heard = d_newest;
        to.ago = (now - d_newest_time) / deadline;
        to.loss = loss();
        to.worst = std::min(
            { std::max(d_worst[0], d_worst[1]), rare_fade * d_fades.share(), 1.0 });
        to.disorder = std::lround(d_disorder);
        d_disorder *= 0.97;
    }

    double last_heard() const { return d_newest_time; }
    double loss() const { return d_recent.share(); }
    int64_t erased() const { return std::max<int64_t>(d_erased, 0); }

private:
    struct tally {
        double sent = 0;
        double lost = 0;

        double share() const { return sent > 0 ? std::clamp(lost / sent, 0.0, 1.0) : 0; }
    };

    // The loss is an average over this many packets, or deadlines if those hold more.
    static constexpr double loss_packets = 256;
    static constexpr double loss_deadlines = 4;
    // The worst share is kept for one or two spells, each this long and this full.
    static constexpr double spell_seconds = 5;
    static constexpr double spell_packets = 500;
    // A fade this many times the usual one is too rare to pay for all the time.
    static constexpr double rare_fade = 1.9;
    static constexpr double fade_memory = 40;

    void count(int64_t sent, int64_t lost, double now, double deadline)
    {
        if (now - d_quarter_start >= deadline / 4)
            end_quarter(now, deadline);
        d_quarters[0].sent += sent;
        d_quarters[0].lost += lost;
        d_erased += lost;
        d_spell_sent += sent;
        const double kept = std::max(1 - sent * d_loss_weight, 0.0);
        d_recent = { d_recent.sent * kept + sent, d_recent.lost * kept + lost };
    }

    void end_quarter(double now, double deadline)
    {
        tally whole;
        for (const tally& one : d_quarters)
            whole = { whole.sent + one.sent, whole.lost + one.lost };
        d_loss_weight = 1 / std::max(loss_packets, loss_deadlines * whole.sent);
        if (now - d_spell_start >= spell_seconds && d_spell_sent >= spell_packets) {
            d_worst = { 0, d_worst[0] };
            d_spell_start = now;
            d_spell_sent = 0;
        }
        d_worst[0] = std::max(d_worst[0], whole.share());
        const double share = whole.share(), kept = 1 - share / fade_memory;
        d_fades = { d_fades.sent * kept + share, d_fades.lost * kept + share * share };
        const double passed = std::min(4 * (now - d_quarter_start) / deadline, 4.0);
        for (int i = 0; i < int(passed); ++i)
            d_quarters = { tally{}, d_quarters[0], d_quarters[1], d_quarters[2] };
        d_quarter_start = passed < 4 ? d_quarter_start + int(passed) * deadline / 4 : now;
    }

    codec::slot_set d_seen{ 2048 };
    bool d_started = false;
    int64_t d_newest = 0;
    double d_newest_time = -never;
    double d_disorder = 0;
    int64_t d_erased = 0;

    tally d_recent;
    double d_loss_weight = 1 / loss_packets;
    std::array<tally, 4> d_quarters; // of a deadline, the latest first
    double d_quarter_start = -never;
    std::array<double, 2> d_worst{};
    tally d_fades; // the share lost in a deadline, as the lost packets have met it
    double d_spell_start = -never;
    double d_spell_sent = 0;
};

} // namespace gr::relaystream::adaptive
