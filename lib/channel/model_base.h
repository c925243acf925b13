// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/require.h"
#include <gnuradio/relaystream/erasure_model.h>
#include <random>

namespace gr::relaystream::channel {

//! Random numbers that are the same on every machine. The C++ standard fixes the output
//! of its engines but not of its distributions, so this class uses no distribution.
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

//! Gives a model clone(), and a set() that refuses every name.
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

//! The base of a random model, which must draw all its random numbers from d_dice.
template <typename Model>
class random_model : public model_base<Model>
{
public:
    std::optional<uint64_t> seed() const override { return d_seed; }

    erasure_model::uptr with_seed(uint64_t seed) const override
    {
        auto copy = std::make_unique<Model>(static_cast<const Model&>(*this));
        random_model& base = *copy;
        base.d_seed = seed;
        base.d_dice = dice(seed);
        base.draw_first_state();
        return copy;
    }

protected:
    explicit random_model(uint64_t seed) : d_dice(seed), d_seed(seed) {}

    //! A model that starts in a random state draws it here, and calls this from its
    //! constructor. with_seed() calls it again on the copy.
    virtual void draw_first_state() {}

    dice d_dice;

private:
    uint64_t d_seed;
};

} // namespace gr::relaystream::channel
