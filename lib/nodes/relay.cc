// SPDX-License-Identifier: GPL-3.0-or-later
#include "patching_relay.h"
#include "recoding_relay.h"

namespace gr::relaystream::codec {

std::unique_ptr<relay>
make_relay(const plan& code, int mtu, const timing& clock, frame_sink send)
{
    if (code.end_to_end)
        return std::make_unique<patching_relay>(code, mtu, clock, std::move(send));
    return std::make_unique<recoding_relay>(code, mtu, clock, std::move(send));
}

} // namespace gr::relaystream::codec
