// SPDX-License-Identifier: GPL-3.0-or-later
#include "model_base.h"

namespace gr::relaystream {
namespace channel {
namespace {

//! Repeats a fixed pattern of erasures.
class trace : public model_base<trace>
{
public:
    explicit trace(std::vector<uint8_t> pattern)
        : d_pattern(std::make_shared<const std::vector<uint8_t>>(std::move(pattern)))
    {
        require(!d_pattern->empty(), "pattern is empty: a trace needs at least one slot");
    }

    bool next() override
    {
        if (d_slot == d_pattern->size())
            d_slot = 0;
        return (*d_pattern)[d_slot++];
    }

private:
    std::shared_ptr<const std::vector<uint8_t>> d_pattern; // clones share it
    size_t d_slot = 0;
};

} // namespace
} // namespace channel

erasure_model::uptr make_trace(std::vector<uint8_t> pattern)
{
    return std::make_unique<channel::trace>(std::move(pattern));
}

} // namespace gr::relaystream
