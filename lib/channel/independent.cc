// SPDX-License-Identifier: GPL-3.0-or-later
#include "model_base.h"
#include "registry.h"

namespace gr::relaystream {
namespace channel {
namespace {

//! Erases each slot with the same probability.
class independent : public random_model<independent>
{
public:
    independent(double probability, uint64_t seed)
        : random_model(seed),
          d_probability(in_range("probability", probability, 0, 1))
    {
    }

    bool next() override { return d_dice.chance(d_probability); }

    void set(const std::string& name, double value) override
    {
        if (name == "probability")
            d_probability = in_range("probability", value, 0, 1);
        else
            model_base::set(name, value);
    }

private:
    double d_probability;
};

const registration
    independent_registration("independent", [](parameters& given, uint64_t seed) {
        return make_independent(given.real("probability"), seed);
    });

} // namespace
} // namespace channel

erasure_model::uptr make_independent(double probability, uint64_t seed)
{
    return std::make_unique<channel::independent>(probability, seed);
}

} // namespace gr::relaystream
