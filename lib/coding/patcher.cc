// SPDX-License-Identifier: GPL-3.0-or-later
#include "patcher.h"

namespace gr::relaystream::codec {

patcher::patcher(int window, const frame_format& format, int depth)
    : d_n(format.n()),
      d_window(window),
      d_cell_size(whole_vectors(format.max_symbol_size())),
      d_held(window + depth),
      d_symbols(d_held.depth(), d_n, format.max_symbol_size()),
      d_tables(window, matrix::table_size(d_n, d_n)),
      d_inputs(window * d_n),
      d_zeros(d_cell_size),
      d_sums(d_n, d_cell_size)
{
    std::vector<uint8_t> coefficients;
    for (int x = 0; x < d_n; ++x)
        for (int age = 1; age <= window; ++age)
            for (int y = 0; y < d_n; ++y)
                coefficients.push_back(patch_coefficient(x, age, y));
    d_factors = matrix(coefficients.data(), d_n, window * d_n, d_tables.data());
}

void patcher::store(int64_t slot, const frame& parsed)
{
    d_held.insert(slot);
    parsed.for_each_symbol(
        d_n, [&](int y, symbol one) { d_symbols.put(slot * d_n + y, one); });
}

slot_map patcher::held_before(int64_t slot) const
{
    slot_map frames;
    for (int age = 1; age <= d_window; ++age)
        frames[age - 1] = holds(slot - age);
    return frames;
}

int patcher::mix(int64_t slot, const slot_map& frames, int least_size)
{
    int size = least_size;
    auto input = d_inputs.begin();
    for (int age = 1; age <= d_window; ++age) {
        for (int y = 0; y < d_n; ++y) {
            const symbol one = frames[age - 1] ? d_symbols[(slot - age) * d_n + y]
                                               : symbol{ d_zeros.data(), 0 };
            *input++ = one.data;
            size = std::max(size, one.size);
        }
    }
    uint8_t* sums[max_end_to_end_symbols];
    for (int x = 0; x < d_n; ++x)
        sums[x] = sum(x);
    if (size > 0)
        d_factors.multiply(d_inputs.data(), sums, size);
    return size;
}

} // namespace gr::relaystream::codec
