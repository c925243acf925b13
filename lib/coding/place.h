// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/plan.h>

namespace gr::relaystream::codec {

//! Where a symbol is: its slot after some start, and its index in that slot's frame.
struct place {
    int offset;
    int index;
};

//! The places of each layer's symbols in a codeword. A frame holds the k message symbols
//! in order, then the parities layer by layer.
inline std::vector<std::vector<place>> places_of(const hop& link, int k)
{
    std::vector<std::vector<place>> layers;
    int next_parity = k;
    for (const layer& code : link.layers) {
        auto& places = layers.emplace_back();
        for (size_t p = 0; p < code.placement.size(); ++p)
            places.push_back({ code.placement[p], p < code.symbols.size()
                                                      ? code.symbols[p]
                                                      : next_parity++ });
    }
    return layers;
}

} // namespace gr::relaystream::codec
