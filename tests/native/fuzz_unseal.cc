// SPDX-License-Identifier: GPL-3.0-or-later
// The opener, on noise and on real packets that are delayed, repeated, changed and cut,
// while senders restart and the clock runs.

#include "check.h"
#include "keys/seal.h"
#include "scratch_key.h"
#include <fuzzer/FuzzedDataProvider.h>

using namespace gr::relaystream;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using packet = std::vector<uint8_t>;
    struct record {
        packet plain, sealed;
        double time;
        bool delivered;
    };
    static const keys::key secret = scratch_key();
    FuzzedDataProvider script(data, size);
    const bool encrypt = script.ConsumeBool();
    const std::string label = script.ConsumeRandomLengthString(8);
    double now = script.ConsumeIntegralInRange<int64_t>(0, int64_t{ 1 } << 33);
    keys::opener opener(secret, label, 60, encrypt);
    std::optional<keys::sealer> sealer(std::in_place, secret, label, encrypt);
    size_t senders = 1;
    std::vector<record> sent;

    const auto open = [&](const packet& wire) {
        keys::looks_sealed({ wire.data(), wire.size() }, now);
        sealer->is_own({ wire.data(), wire.size() });
        return opener.open({ wire.data(), wire.size() }, now);
    };
    const auto send = [&](const packet& plain) {
        const codec::bytes wire = sealer->seal({ plain.data(), plain.size() }, now);
        sent.push_back({ plain, { wire.data, wire.data + wire.size }, now, false });
    };
    const auto deliver = [&](record& one) {
        const bool due = !one.delivered && now - one.time <= 60;
        const auto plain = open(one.sealed);
        if (!plain)
            return CHECK(!due || senders > keys::replay_guard::max_senders);
        CHECK(due && packet(plain->data, plain->data + plain->size) == one.plain);
        one.delivered = true;
    };
    const auto some_bytes = [&] {
        return script.ConsumeBytes<uint8_t>(script.ConsumeIntegralInRange(0, 80));
    };

    send({});
    while (script.remaining_bytes() > 0) {
        record& chosen = sent[script.ConsumeIntegralInRange<size_t>(0, sent.size() - 1)];
        packet changed = chosen.sealed;
        switch (script.ConsumeIntegralInRange(0, 6)) {
        case 0:
            send(some_bytes());
            break;
        case 1:
            deliver(chosen);
            break;
        case 2:
            CHECK(!open(some_bytes()));
            break;
        case 3:
            changed[script.ConsumeIntegralInRange<size_t>(0, changed.size() - 1)] ^=
                script.ConsumeIntegralInRange(1, 255);
            CHECK(!open(changed));
            break;
        case 4:
            changed.resize(script.ConsumeIntegralInRange(0, 150));
            CHECK(changed == chosen.sealed || !open(changed));
            break;
        case 5:
            now += script.ConsumeIntegralInRange(0, 40);
            break;
        default:
            for (int i = script.ConsumeIntegralInRange(1, 40); i > 0 && senders < 200;
                 --i) {
                sealer.emplace(secret, label, encrypt);
                ++senders;
                send({ uint8_t(i) });
                deliver(sent.back());
            }
        }
    }
    return 0;
}
