// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/api.h>
#include <cstdint>
#include <memory>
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

    virtual uptr clone() const = 0;
};

//! In every window, at most a erasures, or all within b slots in a row. Each slot that
//! may be erased is, with this probability. In the worst case, full bursts and sets of a
//! scattered erasures follow each other as closely as the model allows.
RELAYSTREAM_API erasure_model::uptr
make_dcsw(int a, int b, int window, double probability, uint64_t seed, bool worst_case);

RELAYSTREAM_API erasure_model::uptr make_independent(double probability, uint64_t seed);

//! A good state, left with probability p, then a chain of bad states, each left with
//! probability r. One bad state is the Gilbert-Elliott channel; more are Fritchman's.
RELAYSTREAM_API erasure_model::uptr make_markov(
    double p, double r, int bad_states, double loss_good, double loss_bad, uint64_t seed);

//! Repeats a pattern in which 1 is an erasure.
RELAYSTREAM_API erasure_model::uptr make_trace(std::vector<uint8_t> pattern);

} // namespace gr::relaystream
