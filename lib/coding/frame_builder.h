// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wire/frame.h"

namespace gr::relaystream::codec {

//! Makes a frame of n symbols that lie end to end, and may differ in size. It either
//! lists their sizes or pads them all to the longest, whichever is shorter.
class frame_builder
{
public:
    explicit frame_builder(const frame_format& format)
        : d_format(format),
          d_sizes(format.n()),
          d_padded(format.headroom() + format.max_body_size())
    {
    }

    //! Write the n sizes here before finish().
    int* sizes() { return d_sizes.data(); }

    //! The format's headroom must be free before `body`.
    bytes finish(const header& head, uint8_t* body, size_t total)
    {
        const int longest = *std::max_element(d_sizes.begin(), d_sizes.end());
        const size_t padded = d_sizes.size() * longest;
        if (total == padded)
            return finish_one_size(head, body, total);
        const size_t list_size = d_format.write_sizes(d_sizes.data(), body);
        if (list_size + total < padded)
            return d_format.write_header(head, body, total, list_size);

        uint8_t* const copy = d_padded.data() + d_format.headroom();
        for (size_t x = 0; x < d_sizes.size(); body += d_sizes[x++])
            copy_padded(copy + x * longest, { body, d_sizes[x] }, longest);
        return finish_one_size(head, copy, padded);
    }

    //! For symbols that are known to have one size. It does not read sizes().
    bytes finish_one_size(const header& head, uint8_t* body, size_t total) const
    {
        return d_format.write_header(head, body, total, 0);
    }

private:
    frame_format d_format;
    std::vector<int> d_sizes;
    buffer d_padded;
};

} // namespace gr::relaystream::codec
