// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <limits>
#include <vector>

namespace gr::relaystream::keys {

//! What a sealed packet says in clear.
struct stamp {
    uint64_t sender;
    int64_t seconds; //!< only its low 32 bits travel
    uint32_t counter;
};

//! Admits each authentic packet once, in bounded memory.
class replay_guard
{
public:
    static constexpr size_t max_senders = 64;
    static constexpr uint32_t window = 8192;

    enum class verdict { fresh, repeated, behind_window, forgotten };

    //! If the senders have clocks, nothing is admitted that is as old as the last packet
    //! of a forgotten sender. Without clocks that rule would shut new senders out.
    explicit replay_guard(bool has_clocks) : d_has_clocks(has_clocks)
    {
        d_senders.reserve(max_senders);
    }

    verdict admit(const stamp& head)
    {
        auto from =
            std::find_if(d_senders.begin(), d_senders.end(),
                         [&](const sender& one) { return one.id == head.sender; });
        const bool known = from != d_senders.end();
        if (head.seconds <= (known ? from->horizon : d_horizon))
            return verdict::forgotten;
        if (!known)
            from = add(head);

        if (head.counter > from->highest) {
            const uint32_t ahead = std::min(head.counter - from->highest, window);
            for (uint32_t i = 0; i < ahead; ++i)
                from->seen.reset((head.counter - i) % window);
            from->highest = head.counter;
        } else if (from->highest - head.counter >= window) {
            return verdict::behind_window;
        } else if (from->seen[head.counter % window]) {
            return verdict::repeated;
        }
        from->seen.set(head.counter % window);
        from->latest = std::max(from->latest, d_has_clocks ? head.seconds : ++d_admitted);
        return verdict::fresh;
    }

private:
    static constexpr int64_t long_ago = std::numeric_limits<int64_t>::min();

    struct sender {
        uint64_t id;
        int64_t horizon; // d_horizon when it was added: it may have been here before
        int64_t latest;  // in seconds or, without clocks, in admitted packets
        uint32_t highest;
        std::bitset<window> seen;
    };

    std::vector<sender>::iterator add(const stamp& head)
    {
        const sender added{ head.sender, d_horizon, long_ago, head.counter, {} };
        if (d_senders.size() < max_senders)
            return d_senders.insert(d_senders.end(), added);
        const auto oldest = std::min_element(
            d_senders.begin(), d_senders.end(),
            [](const sender& a, const sender& b) { return a.latest < b.latest; });
        if (d_has_clocks)
            d_horizon = std::max(d_horizon, oldest->latest);
        *oldest = added;
        return oldest;
    }

    bool d_has_clocks;
    std::vector<sender> d_senders;
    int64_t d_horizon = long_ago; // the latest second of any forgotten sender
    int64_t d_admitted = 0;
};

} // namespace gr::relaystream::keys
