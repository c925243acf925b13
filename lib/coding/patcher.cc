// SPDX-License-Identifier: GPL-3.0-or-later
#include "patcher.h"

namespace gr::relaystream::codec {

patcher::patcher(int window, const frame_format& format, int depth)
    : d_format(format),
      d_n(format.n()),
      d_window(window),
      d_cell_size(whole_vectors(format.max_symbol_size())),
      d_held(window + depth),
      d_symbols(d_held.depth(), d_n, format.max_symbol_size()),
      d_tables(window, matrix::table_size(d_n, d_n)),
      d_sums(d_n, d_cell_size),
      d_frame(format.headroom() + format.max_body_size())
{
    std::vector<uint8_t> coefficients(d_n * d_n);
    for (int age = 1; age <= window; ++age) {
        for (int x = 0; x < d_n; ++x)
            for (int y = 0; y < d_n; ++y)
                coefficients[x * d_n + y] = patch_coefficient(x, age, y);
        d_factors.emplace_back(coefficients.data(), d_n, d_n,
                               d_tables.data() +
                                   (age - 1) * matrix::table_size(d_n, d_n));
    }
}

void patcher::store(int64_t slot, const frame& parsed)
{
    d_held.insert(slot);
    parsed.for_each_symbol(
        d_n, [&](int y, symbol one) { d_symbols.put(slot * d_n + y, one); });
}

bytes patcher::make_patch(header& head)
{
    uint8_t* sums[max_layer_symbols];
    for (int x = 0; x < d_n; ++x)
        sums[x] = d_sums.data() + x * d_cell_size;

    slot_map& covered = head.patch.emplace();
    int size = 0;
    for (int age = 1; age <= d_window; ++age) {
        if (!d_held.contains(head.slot - age))
            continue;
        covered.set(age - 1);
        for (int y = 0; y < d_n; ++y) {
            const symbol input = d_symbols[(head.slot - age) * d_n + y];
            if (input.size > 0)
                d_factors[age - 1].add_column(y, input.data, sums, input.size);
            size = std::max(size, input.size);
        }
    }
    uint8_t* const body = d_frame.data() + d_format.headroom();
    for (int x = 0; x < d_n; ++x) {
        std::memcpy(body + x * size, sums[x], size);
        std::memset(sums[x], 0, size);
    }
    return d_format.write_header(head, body, size_t(d_n) * size, 0);
}

} // namespace gr::relaystream::codec
