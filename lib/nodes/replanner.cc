// SPDX-License-Identifier: GPL-3.0-or-later
#include "replanner.h"

namespace gr::relaystream::codec {
namespace {

constexpr size_t most_plans = 256;
constexpr int most_changes = 4096; // in a row that the source makes without a frame
constexpr size_t most_waiting_frames = 1 << 14;
constexpr size_t most_waiting_bytes = 32 << 20;
// A stream that goes on for this many slots after it was taken to have ended is alive.
constexpr int64_t sign_of_life = 4 * max_deadline;

// How many changes of plan lie between two streams of one source. It may be negative.
int changes_from(uint32_t stream, uint32_t later)
{
    return int32_t((later - stream) << 8) >> 8;
}

void add_to(counter_map& total, const counter_map& more)
{
    for (const auto& [name, count] : more)
        total[name] =
            name == "worst_delay" ? std::max(total[name], count) : total[name] + count;
}

} // namespace

replanner::replanner(const plan& code, int hop_index, int mtu, maker make)
    : d_hop_index(hop_index),
      d_mtu(mtu),
      d_make(std::move(make)),
      d_present(code.fingerprint),
      d_node(d_make(code))
{
    d_plans.push_back({ code, frame_format(code, hop_index, mtu) });
}

void replanner::set_plan(const plan& code)
{
    d_plans.push_back({ code, frame_format(code, d_hop_index, d_mtu) });
    const auto same =
        std::find_if(d_plans.begin(), d_plans.end(), [&](const known_plan& one) {
            return one.code.fingerprint == code.fingerprint;
        });
    if (same != d_plans.end() - 1)
        d_plans.erase(same);
    else if (d_plans.size() > most_plans)
        d_plans.pop_front();
    for (const waiting_frame& one : d_waiting)
        if (d_change_time == never && plan_ahead({ one.wire.data(), one.wire.size() }))
            d_change_time = one.arrival + d_node->slots().longest_wait();
}

std::optional<uint32_t> replanner::present_stream() const
{
    return d_node->slots().locked() ? d_node->slots().stream() : d_expected;
}

// The plan of a frame that must wait for a change, if that plan is known. The source may
// have gone to another plan and back, so a frame of the present one may have to wait too.
replanner::known_plan* replanner::plan_ahead(bytes wire)
{
    const auto ours = present_stream();
    if (wire.size < header_size || stream_of(wire) == ours)
        return nullptr;
    const int changes = ours ? changes_from(*ours, stream_of(wire)) : 0;
    for (auto one = d_plans.rbegin(); one != d_plans.rend(); ++one)
        if (one->format.parse(wire) && (one->code.fingerprint != d_present ||
                                        (changes > 0 && changes < most_changes)))
            return &*one;
    return nullptr;
}

// The old stream's last frames may still be on their way.
void replanner::wait_for_plan(bytes wire, double arrival)
{
    keep(wire, arrival);
    d_change_time = std::min(d_change_time, arrival + d_node->slots().longest_wait());
}

void replanner::push(bytes wire, double now)
{
    if (d_plans.size() > 1 && wire.size >= header_size) {
        const auto is_late = [&](const ended_stream& old) {
            return stream_of(wire) == old.id &&
                   ((old.newest + sign_of_life - slot_of(wire)) & (slot_modulus - 1)) <
                       slot_modulus / 2;
        };
        if (std::any_of(d_ended.begin(), d_ended.end(), is_late)) {
            ++d_earlier["stale"];
            return;
        }
        if (plan_ahead(wire)) {
            wait_for_plan(wire, now);
            while (now >= d_change_time)
                change_plan();
            return;
        }
    }
    if (!d_node->push(wire, now))
        return keep(wire, now);
    // A stream that goes on was not replaced by what has been refused.
    ++d_taken;
    while (!d_waiting.empty() && d_change_time == never &&
           d_taken - d_waiting.front().taken > 4 * d_node->slots().reach() + 8)
        drop_oldest();
}

void replanner::keep(bytes wire, double now)
{
    d_waiting.push_back({ { wire.data, wire.data + wire.size }, now, d_taken });
    d_waiting_bytes += wire.size;
    while (d_waiting.size() > most_waiting_frames || d_waiting_bytes > most_waiting_bytes)
        drop_oldest();
}

void replanner::drop_oldest()
{
    d_waiting_bytes -= d_waiting.front().wire.size();
    d_waiting.pop_front();
}

void replanner::change_plan()
{
    d_change_time = never;
    known_plan* next = nullptr;
    uint32_t stream = 0;
    for (const waiting_frame& one : d_waiting) {
        const bytes wire{ one.wire.data(), one.wire.size() };
        known_plan* const own = plan_ahead(wire);
        if (own && (!next || changes_from(stream, stream_of(wire)) < 0)) {
            next = own;
            stream = stream_of(wire);
        }
    }
    if (!next)
        return;

    d_node->finish();
    std::unique_ptr<receiver> old = std::exchange(d_node, d_make(next->code));
    add_to(d_earlier, old->counters());
    if (old->slots().locked())
        d_ended.push_back({ old->slots().stream(), old->log().heard() });
    if (d_ended.size() > most_plans)
        d_ended.pop_front();
    old.reset();
    d_present = next->code.fingerprint;
    d_expected = stream;

    // They are all read before the next change, which the first of another stream may
    // call for.
    d_waiting_bytes = 0;
    for (const waiting_frame& one : std::exchange(d_waiting, {})) {
        const bytes wire{ one.wire.data(), one.wire.size() };
        if (plan_ahead(wire))
            wait_for_plan(wire, one.arrival);
        else if (next->format.parse(wire))
            d_node->push(wire, one.arrival);
        else
            keep(wire, one.arrival);
    }
}

// While frames of the next stream wait, a marker stands for one of that stream.
void replanner::push_erasure()
{
    if (d_change_time == never)
        d_node->push_erasure();
}

double replanner::next_tick() { return std::min(d_node->next_tick(), d_change_time); }

void replanner::tick(double now)
{
    while (d_change_time != never && now >= d_change_time)
        change_plan();
    d_node->tick(now);
}

void replanner::finish()
{
    while (d_change_time != never)
        change_plan();
    d_node->finish();
}

counter_map replanner::counters() const
{
    counter_map all = d_earlier;
    add_to(all, d_node->counters());
    return all;
}

} // namespace gr::relaystream::codec
