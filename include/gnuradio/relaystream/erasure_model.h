// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/api.h>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::relaystream {

//! Decides, slot by slot, which frames a link erases. The channel blocks and the
//! simulator use the same models, and a seed gives the same pattern on every machine.
class RELAYSTREAM_API erasure_model
{
public:
    using uptr = std::unique_ptr<erasure_model>;

    virtual ~erasure_model() = default;

    //! Whether the next slot is erased.
    virtual bool next() = 0;

    //! Changes a parameter, named as below. A refused value changes nothing.
    virtual void set(const std::string& name, double value) = 0;

    //! A copy that goes on from the same slot, with the same erasures.
    virtual uptr clone() const = 0;

    //! The seed of a random model. A model that draws no random numbers has none.
    virtual std::optional<uint64_t> seed() const { return std::nullopt; }

    //! A copy with the same parameters that draws its erasures from another seed.
    virtual uptr with_seed(uint64_t /*seed*/) const { return clone(); }
};

//! Makes the random model that is registered under this name: "dcsw", "independent" or
//! "markov", for example. Its parameters are named as in its make function below.
RELAYSTREAM_API erasure_model::uptr
make_model(const std::string& name,
           const std::map<std::string, double>& parameters,
           uint64_t seed);

//! Copies the models of a path's hops, so that no two erase in step. A model keeps its
//! seed unless an earlier hop has the same one. It then gets a seed derived from its own.
RELAYSTREAM_API std::vector<erasure_model::uptr>
with_distinct_seeds(const std::vector<const erasure_model*>& hops);

//! In every window, at most a erasures, or all within b slots in a row. A slot is erased
//! with this probability if that rule allows it. With worst_case, full bursts and sets of
//! a scattered erasures follow each other as closely as the model allows.
RELAYSTREAM_API erasure_model::uptr
make_dcsw(int a, int b, int window, double probability, uint64_t seed, bool worst_case);

//! Erases each slot with the same probability.
RELAYSTREAM_API erasure_model::uptr make_independent(double probability, uint64_t seed);

//! A good state, left with probability p, then a chain of bad states, each left with
//! probability r. One bad state is the Gilbert-Elliott channel; more are Fritchman's.
RELAYSTREAM_API erasure_model::uptr make_markov(
    double p, double r, int bad_states, double loss_good, double loss_bad, uint64_t seed);

//! Repeats a pattern in which 1 is an erasure.
RELAYSTREAM_API erasure_model::uptr make_trace(std::vector<uint8_t> pattern);

} // namespace gr::relaystream
