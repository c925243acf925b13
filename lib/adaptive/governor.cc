// SPDX-License-Identifier: GPL-3.0-or-later
#include "governor.h"

namespace gr::relaystream::adaptive {
namespace {

// With a round trip under this share of the deadline, a piece can be asked for twice.
constexpr double short_trip = 0.45;
// Repairs aim to leave this share of the pieces lost.
constexpr double aim = 0.00025;

// A queue of more than this share of the deadline, and these seconds, is filling.
constexpr double filling_share = 0.08;
constexpr double least_filling = 0.003;
// While it is not, there is room for so many more repairs a piece each second. A queue
// that fills again and again is a bottleneck, and then the room grows slowly.
constexpr double room_growth = 0.5;
constexpr double cautious_growth = 0.025;
constexpr double caution_time = 10;      // seconds
constexpr double empty_trip_memory = 30; // seconds

// The share of pieces that stay lost when a block of them has these repairs, and each
// packet is lost on its own.
double residual_loss(int pieces, int repairs, double loss)
{
    const int packets = pieces + repairs;
    double chance = std::pow(1 - loss, packets), recovered = 0;
    for (int lost = 1; lost <= repairs; ++lost) {
        chance *= loss / (1 - loss) * (packets - lost + 1) / lost;
        recovered += chance * lost / packets;
    }
    return loss - recovered;
}

double repairs_for_aim(int pieces, double loss)
{
    double before = loss;
    for (int repairs = 1; before > aim && repairs <= 4 * max_members; ++repairs) {
        const double left = std::max(residual_loss(pieces, repairs, loss), 1e-12);
        if (left <= aim)
            return repairs - std::log(aim / left) / std::log(before / left);
        before = left;
    }
    return before > aim ? 4 * max_members : 0;
}

} // namespace

governor::governor(const limits& setup) : d_limits(setup)
{
    in_range("max_overhead", setup.max_overhead, 0, 10);
    in_range("blind_overhead", setup.blind_overhead, 0, 10);
    require(setup.max_bit_rate == 0 ||
                (setup.max_bit_rate >= 100 && setup.max_bit_rate <= 1e12),
            "max_bit_rate must be 0 (no limit) or from 100 to 1e+12, not ",
            setup.max_bit_rate);
}

void governor::note_report(const report& heard,
                           double round_trip,
                           double now,
                           double deadline)
{
    const double step = std::abs(round_trip - std::exchange(d_last_trip, round_trip));
    d_jitter += d_answered ? (std::min(step, deadline / 2) - d_jitter) / 16 : 0;
    d_round_trip += (round_trip - d_round_trip) * (d_answered ? 0.125 : 1);
    d_answered = true;
    d_unanswered_since = never;
    d_loss = std::min(heard.loss, 0.9);
    d_worst = std::min(heard.worst, 0.9);
    d_wanted_for = -1;
    watch_queue(round_trip, now, deadline);
}

// Jitter lengthens some round trips, and a queue lengthens them all.
void governor::watch_queue(double round_trip, double now, double deadline)
{
    d_empty_trip.note(round_trip, now, empty_trip_memory);
    d_present_trip.note(round_trip, now, deadline * 0.6);
    d_queue = std::max(d_present_trip.get() - d_empty_trip.get(), 0.0);
    const double passed = std::min(now - std::exchange(d_last_report, now), deadline);
    const double filling =
        std::max(filling_share * deadline, least_filling) + 1.6 * d_jitter;
    if (d_queue < filling) {
        d_room += passed * (now < d_cautious_until ? cautious_growth : room_growth);
        d_room = d_room > 2 * d_limits.max_overhead ? never : d_room;
        d_queue_at_cut = 0;
        return;
    }
    const double since_cut = now - d_last_cut;
    if (d_room == 0 && since_cut > 1 + 2 * d_round_trip) {
        // A delay that stays as it is with no repairs is a longer path, and no queue.
        if (std::abs(d_queue - d_queue_at_cut) < filling) {
            d_empty_trip = {};
            d_room = never;
            d_cautious_until = d_last_cut = -never;
            return;
        }
    } else if (d_room > 0 &&
               since_cut > d_round_trip + deadline) { // the last cut has shown
        if (since_cut < caution_time)
            d_cautious_until = now + caution_time;
        const double halved = std::min(d_room, d_used) / 2;
        d_room = halved < 0.02 || d_queue > 2.5 * filling ? 0 : halved;
    } else {
        return;
    }
    d_last_cut = now;
    d_queue_at_cut = d_queue;
}

bool governor::is_blind(double now, double deadline) const
{
    return !d_answered || now - d_unanswered_since > 4 * deadline + 2 * d_round_trip;
}

bool governor::resends_suffice(double now, double deadline) const
{
    return !is_blind(now, deadline) && d_round_trip - d_queue < short_trip * deadline;
}

// A repair mixes at most max_members pieces, so more than that act as several blocks.
double governor::wanted(int pieces) const
{
    const int block = std::min(pieces, max_members);
    return std::max(repairs_for_aim(block, d_loss) * pieces / block,
                    pieces * d_worst / (1 - d_worst));
}

double governor::repairs(int pieces, double now, double deadline)
{
    if (pieces == 0 || resends_suffice(now, deadline))
        return 0;
    const double most = std::max(d_limits.max_overhead * pieces, least_allowance);
    if (is_blind(now, deadline)) {
        const double blind = d_limits.blind_overhead * pieces;
        d_used = d_limits.blind_overhead;
        return blind > 0 ? std::clamp(blind, least_allowance, most) : 0;
    }
    if (d_wanted_for < 0 || std::abs(pieces - d_wanted_for) * 8 > pieces) {
        d_wanted = wanted(pieces) / pieces;
        d_wanted_for = pieces;
    }
    d_used = std::min({ d_wanted, most / pieces, d_room });
    return d_used * pieces;
}

} // namespace gr::relaystream::adaptive
