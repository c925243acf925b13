// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_lock.h"

namespace gr::relaystream::codec {
namespace {

// So many frames of another stream show at once that its source is real.
constexpr int least_frames = 3;

} // namespace

// Each slot may bring a frame and patches, from more than one source.
stream_lock::stream_lock(const settings& setup, frame_pool& pool)
    : d_setup(setup),
      d_silence(setup.silence * (setup.period > 0 ? setup.period : 1)),
      d_patience(3 * d_silence),
      d_capacity(12 * size_t(setup.silence) + 16),
      d_pool(pool)
{
}

bool stream_lock::hold(const frame& parsed, int64_t position, double now)
{
    const header& head = parsed.head;
    const int64_t ahead = distance(head.slot, position);
    const bool foreign = !is_ours(head, ahead);
    const auto is_kin = [&](const held_frame& held) {
        return held.foreign == foreign && held.head().stream == head.stream;
    };
    const auto found = std::find_if(d_held.rbegin(), d_held.rend(), is_kin);
    const held_frame* const previous = found == d_held.rend() ? nullptr : &*found;
    const int64_t slot = foreign ? foreign_slot(head, previous) : position + ahead;
    if (slot == no_slot)
        return false;

    // Without a clock, the slots that another stream has run for measure the silence.
    int64_t run_to = !previous && slot <= d_setup.T ? -1 : no_slot;
    for (auto held = found; held != d_held.rend(); ++held) {
        if (!is_kin(*held))
            continue;
        if (held->head().slot == slot && held->head().patch == head.patch)
            return false;
        if (!is_answered(*held))
            run_to = std::max(run_to, held->head().slot);
    }
    const bool runs_on = foreign && run_to != no_slot;
    d_frames += runs_on ? std::clamp<int64_t>(slot - run_to, 0, d_setup.T) : 1;

    held_frame& held = d_pool.insert(d_held, d_held.end(), slot, parsed);
    held.arrival = d_setup.period > 0 ? now : d_frames;
    held.foreign = foreign;
    held.nth = previous ? std::min(previous->nth + 1, least_frames) : 1;
    if (d_held.size() > d_capacity)
        d_pool.erase(d_held, d_held.begin());
    return !foreign;
}

// Or no_slot, if it is a late frame of a stream that has been replaced.
int64_t stream_lock::foreign_slot(const header& head, const held_frame* previous)
{
    if (const auto* old = find_retired(head.stream)) {
        const int64_t ahead = distance(head.slot, (*old)->left_at.slot);
        const int64_t slot = (*old)->left_at.slot + ahead;
        const bool no_news = ahead < 0 || slot - head.quiet <= (*old)->last_message;
        return no_news && ahead > -longest_delay ? no_slot : slot;
    }
    return previous ? previous->head().slot + distance(head.slot, previous->head().slot)
                    : head.slot;
}

int64_t stream_lock::let_in(int64_t position, bool at_end, held_frames& ready)
{
    auto furthest = d_held.end();
    for (auto held = d_held.begin(); held != d_held.end();) {
        auto one = held++;
        if (one->foreign)
            continue;
        if (furthest == d_held.end() || one->head().slot > furthest->head().slot)
            std::swap(one, furthest);
        if (one != d_held.end()) {
            position = std::max(position, one->head().slot);
            ready.splice(ready.end(), d_held, one);
        }
    }
    if (furthest == d_held.end())
        return no_slot;
    const header& last = furthest->head();
    if (last.slot <= position + d_setup.window || (at_end && !is_answered(*furthest)))
        ready.splice(ready.end(), d_held, furthest);
    ready.sort([](const held_frame& one, const held_frame& other) {
        return one.head().slot < other.head().slot;
    });
    return last.slot + last.lag;
}

void stream_lock::drop_contradicted()
{
    for (auto held = d_held.begin(); held != d_held.end();) {
        const auto one = held++;
        const bool expired = one->arrival < d_last_life - d_patience;
        if (expired && is_credible(*one))
            name_rival(one->head().stream);
        if (expired || (one->foreign && is_rival(one->head().stream)))
            d_pool.erase(d_held, one);
    }
}

bool stream_lock::is_credible(const held_frame& held) const
{
    return d_locked ? held.foreign && held.nth >= least_frames : is_plausible(held);
}

// Fewer frames may be all that a short stream has got through.
bool stream_lock::is_plausible(const held_frame& held) const
{
    return held.foreign && (held.nth > 1 || held.head().slot <= d_setup.T);
}

double stream_lock::succession_time() const
{
    double soonest = never;
    for (auto held = d_held.rbegin(); held != d_held.rend(); ++held) {
        if (is_credible(*held) && d_setup.period > 0)
            return d_last_life + d_silence;
        if (is_credible(*held))
            return d_frames >= d_last_life + d_silence ? -never : never;
        if (d_setup.period > 0 && is_plausible(*held) && !is_answered(*held))
            soonest = held->arrival + d_silence;
    }
    return soonest;
}

bool stream_lock::has_successor() const
{
    return std::any_of(d_held.begin(), d_held.end(), [this](const held_frame& held) {
        return is_credible(held) || (is_plausible(held) && !is_answered(held));
    });
}

// Sources may have taken turns while their frames waited. The first to be heard comes
// first.
header stream_lock::successor() const
{
    const auto plausible = [this](const held_frame& held) { return is_plausible(held); };
    header first = std::find_if(d_held.begin(), d_held.end(), plausible)->head();
    for (const held_frame& held : d_held)
        if (held.foreign && held.head().stream == first.stream &&
            held.head().slot < first.slot)
            first = held.head();
    return first;
}

std::optional<stream_lock::bookmark>
stream_lock::follow(uint32_t stream, bookmark leaving, int64_t last_message)
{
    const uint32_t replaced = std::exchange(d_stream, stream);
    std::optional<bookmark> resumed;
    if (auto* old = find_retired(stream)) {
        resumed = std::exchange(*old, std::nullopt)->left_at;
        name_rival(replaced);
    }
    if (std::exchange(d_locked, true) && replaced != stream)
        d_retired[d_retired_count++ % d_retired.size()] = { replaced, leaving,
                                                            last_message };
    for (auto held = d_held.begin(); held != d_held.end();) {
        const auto one = held++;
        if (!one->foreign) {
            d_pool.erase(d_held, one);
        } else if (one->head().stream == stream) {
            one->foreign = false;
            d_last_life = one->arrival;
        }
    }
    return resumed;
}

std::optional<stream_lock::retired_stream>* stream_lock::find_retired(uint32_t id)
{
    for (auto& old : d_retired)
        if (old && old->id == id)
            return &old;
    return nullptr;
}

bool stream_lock::is_rival(uint32_t id) const
{
    return std::find(d_rivals.begin(), d_rivals.end(), id) != d_rivals.end();
}

void stream_lock::name_rival(uint32_t id)
{
    if (is_rival(id))
        return;
    d_rivals[d_rival_count++ % d_rivals.size()] = id;
    if (on_rival)
        on_rival(id);
}

} // namespace gr::relaystream::codec
