// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/require.h"
#include <gnuradio/relaystream/erasure_model.h>
#include <random>

namespace gr::relaystream::channel {

//! The standard fixes the output of its engines, but not of its distributions.
class dice
{
public:
    explicit dice(uint64_t seed) : d_engine(seed) {}

    double uniform() { return (d_engine() >> 11) * 0x1p-53; }
    bool chance(double probability) { return uniform() < probability; }
    int below(int limit) { return static_cast<int>(uniform() * limit); }

private:
    std::mt19937_64 d_engine;
};

template <typename Model>
class model_base : public erasure_model
{
public:
    uptr clone() const override
    {
        return std::make_unique<Model>(static_cast<const Model&>(*this));
    }

    void set(const std::string& name, double /*value*/) override
    {
        require(false, "this channel has no parameter ", name, " that can be changed");
    }
};

} // namespace gr::relaystream::channel
