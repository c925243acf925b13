// SPDX-License-Identifier: GPL-3.0-or-later
// The frame parser, on noise and on noise behind a header that passes its checks.

#include "support.h"

using namespace gr::relaystream;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const std::vector<plan> plans = testing::read_plans();
    if (size < 2)
        return 0;
    const plan& code = plans[data[0] % plans.size()];
    const int options = data[1];
    codec::frame_format format(code, options & 1, options & 2 ? 40 : max_mtu);
    std::vector<uint8_t> wire(data + 2, data + size);
    if (options & 4 && wire.size() >= codec::header_size)
        codec::put_little_endian<2>(&wire[2], code.fingerprint);
    if (options & 8)
        testing::reseal(wire, code);

    const auto parsed = format.parse({ wire.data(), wire.size() });
    if (!parsed) {
        CHECK(!format.last_refusal().reason.empty());
        return 0;
    }
    size_t total = 0;
    for (int x = 0; x < format.n(); ++x) {
        const int one = parsed->symbol_size < 0 ? parsed->sizes[x] : parsed->symbol_size;
        CHECK(one >= 0 && one <= format.max_symbol_size());
        total += one;
    }
    CHECK(total == parsed->body.size);
    CHECK(parsed->body.data + total == wire.data() + wire.size());
    return 0;
}
