// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes.h"
#include "equations.h"
#include "patcher.h"

namespace gr::relaystream::codec {

//! The destination's side of an end-to-end code. It turns the source's frames and the
//! relays' patches into equations among the message symbols.
class window_decoder final : public decoder
{
public:
    window_decoder(const plan& code, const frame_format& format, int depth, int reach);

    void reset() override;
    void store(int64_t slot, const frame& parsed) override;
    bool knows(int64_t message) override;
    bool fetch(int64_t message, symbol_list& symbols) override;
    bool lacks(int64_t message) const override;
    void supply(int64_t message, bytes symbols) override;
    int shortest_delay() const override { return 0; }

private:
    bool is_of_use(int64_t first_slot, int64_t last_slot) const;
    void add_frame(int64_t slot, const frame& parsed);
    void add_patch(int64_t slot, const frame& parsed);
    void mix_in(int64_t first, int64_t slot, int y, uint8_t factor);

    const end_to_end_code d_code;
    const int d_k;
    const int d_n;
    const int d_memory; // the largest age in a parity
    equations d_equations;
    patcher d_received;
    std::vector<uint8_t> d_row;
};

} // namespace gr::relaystream::codec
