// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/require.h"
#include <gnuradio/relaystream/erasure_model.h>
#include <set>

namespace gr::relaystream {

std::vector<erasure_model::uptr>
with_distinct_seeds(const std::vector<const erasure_model*>& hops)
{
    // A large odd step keeps a derived seed away from the small seeds of other runs.
    constexpr uint64_t step = 0x9E3779B97F4A7C15;
    std::set<uint64_t> taken, seen;
    for (const erasure_model* hop : hops) {
        require(hop != nullptr, "every hop needs a model");
        if (const auto seed = hop->seed())
            taken.insert(*seed);
    }
    std::vector<erasure_model::uptr> copies;
    for (const erasure_model* hop : hops) {
        const auto seed = hop->seed();
        if (!seed || seen.insert(*seed).second) {
            copies.push_back(hop->clone());
            continue;
        }
        uint64_t derived = *seed;
        while (!taken.insert(derived).second)
            derived += step;
        copies.push_back(hop->with_seed(derived));
    }
    return copies;
}

} // namespace gr::relaystream
