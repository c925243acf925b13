// SPDX-License-Identifier: GPL-3.0-or-later
#include "model_base.h"

namespace gr::relaystream {
namespace channel {
namespace {

class markov : public model_base<markov>
{
public:
    markov(double p,
           double r,
           int bad_states,
           double loss_good,
           double loss_bad,
           uint64_t seed)
        : d_p(in_range("p", p, 0, 1)),
          d_r(in_range("r", r, 0, 1)),
          d_bad_states(in_range("bad_states", bad_states, 1, 1000000)),
          d_loss_good(in_range("loss_good", loss_good, 0, 1)),
          d_loss_bad(in_range("loss_bad", loss_bad, 0, 1)),
          d_dice(seed)
    {
        // The stationary law: each bad state weighs p against r for the good one.
        if (d_dice.uniform() * (r + bad_states * p) < bad_states * p)
            d_state = 1 + d_dice.below(bad_states);
    }

    bool next() override
    {
        const bool good = d_state == 0;
        const bool erased = d_dice.chance(good ? d_loss_good : d_loss_bad);
        if (d_dice.chance(good ? d_p : d_r))
            d_state = d_state == d_bad_states ? 0 : d_state + 1;
        return erased;
    }

    void set(const std::string& name, double value) override
    {
        if (name == "p")
            d_p = in_range("p", value, 0, 1);
        else if (name == "r")
            d_r = in_range("r", value, 0, 1);
        else if (name == "loss_good")
            d_loss_good = in_range("loss_good", value, 0, 1);
        else if (name == "loss_bad")
            d_loss_bad = in_range("loss_bad", value, 0, 1);
        else if (name == "bad_states")
            d_state = std::min(d_state,
                               d_bad_states = in_range("bad_states", value, 1, 1000000));
        else
            model_base::set(name, value);
    }

private:
    double d_p;
    double d_r;
    int d_bad_states;
    double d_loss_good;
    double d_loss_bad;
    dice d_dice;
    int d_state = 0;
};

} // namespace
} // namespace channel

erasure_model::uptr make_markov(
    double p, double r, int bad_states, double loss_good, double loss_bad, uint64_t seed)
{
    return std::make_unique<channel::markov>(p, r, bad_states, loss_good, loss_bad, seed);
}

} // namespace gr::relaystream
