// SPDX-License-Identifier: GPL-3.0-or-later
#include "window_decoder.h"

namespace gr::relaystream::codec {

// A patch reaches back over the patch window, and each parity in it over the code's
// memory. An unknown that is older than that, and past its deadline, can be forgotten.
window_decoder::window_decoder(const plan& code,
                               const frame_format& format,
                               int depth,
                               int reach)
    : d_code(*code.end_to_end),
      d_k(d_code.k),
      d_n(format.n()),
      d_memory(d_code.memory()),
      d_equations(d_k,
                  d_code.patch_window + d_memory + depth,
                  std::max(d_code.patch_window + d_memory, code.T) + reach + 2,
                  format.max_symbol_size()),
      d_received(d_code.patch_window, format, depth),
      d_row(size_t(d_code.patch_window + d_memory + depth) * d_k)
{
}

void window_decoder::reset()
{
    d_equations.clear();
    d_received.reset();
}

void window_decoder::store(int64_t slot, const frame& parsed)
{
    d_equations.reach(slot);
    if (parsed.head.patch)
        add_patch(slot, parsed);
    else
        add_frame(slot, parsed);
}

// Whether an equation over these slots can be taken, and has an unknown.
bool window_decoder::is_of_use(int64_t first_slot, int64_t last_slot) const
{
    if (first_slot * d_k < d_equations.begin())
        return false;
    for (int64_t slot = last_slot; slot >= first_slot; --slot)
        if (!d_equations.slot_known(slot))
            return true;
    return false;
}

// Adds a multiple of symbol y of a source's frame to the row, which starts at `first`.
inline void window_decoder::mix_in(int64_t first, int64_t slot, int y, uint8_t factor)
{
    const int64_t own = slot * d_k - first;
    if (y < d_k) {
        d_row[own + y] ^= factor;
        return;
    }
    for (const term& one : d_code.parities[y - d_k])
        if (one.age <= slot)
            d_row[own - one.age * d_k + one.symbol] ^= product(factor, one.coefficient);
}

void window_decoder::add_frame(int64_t slot, const frame& parsed)
{
    d_received.store(slot, parsed);
    const int64_t first_slot = std::max<int64_t>(slot - d_memory, 0);
    const int count = (slot + 1 - first_slot) * d_k;
    parsed.for_each_symbol(d_n, [&](int y, symbol one) {
        if (y < d_k) {
            d_equations.add_symbol(slot * d_k + y, one);
        } else if (is_of_use(first_slot, slot)) {
            std::fill_n(d_row.begin(), count, 0);
            mix_in(first_slot * d_k, slot, y, 1);
            d_equations.add_equation(first_slot * d_k, d_row.data(), count, one);
        }
    });
}

// Without the frames that came here too, a patch is a mix of the few that did not.
void window_decoder::add_patch(int64_t slot, const frame& parsed)
{
    const slot_map held = d_received.held_before(slot);
    const slot_map missed = *parsed.head.patch & ~held;
    int ages[max_deadline];
    int age_count = 0;
    for (int age = 1; age <= std::min<int64_t>(d_code.patch_window, slot); ++age)
        if (missed[age - 1])
            ages[age_count++] = age;
    if (age_count == 0 || parsed.symbol_size <= 0)
        return;
    const int64_t first_slot =
        std::max<int64_t>(slot - ages[age_count - 1] - d_memory, 0);
    const int64_t last_slot = slot - ages[0];
    if (!is_of_use(first_slot, last_slot))
        return;

    const int count = (last_slot + 1 - first_slot) * d_k;
    const int size = d_received.mix(slot, *parsed.head.patch & held, parsed.symbol_size);
    parsed.for_each_symbol(d_n, [&](int x, symbol one) {
        if (!is_of_use(first_slot, last_slot))
            return;
        std::fill_n(d_row.begin(), count, 0);
        for (int i = 0; i < age_count; ++i)
            for (int y = 0; y < d_n; ++y)
                mix_in(first_slot * d_k, slot - ages[i], y,
                       patch_coefficient(x, ages[i], y));
        add_multiple(d_received.sum(x), one.data, 1, one.size);
        d_equations.add_equation(first_slot * d_k, d_row.data(), count,
                                 { d_received.sum(x), size });
    });
}

bool window_decoder::knows(int64_t message)
{
    return message <= d_equations.newest_slot() && d_equations.slot_known(message);
}

bool window_decoder::lacks(int64_t message) const
{
    return message <= d_equations.newest_slot() && is_of_use(message, message);
}

void window_decoder::supply(int64_t message, bytes symbols)
{
    const int size = symbols.size / d_k;
    for (int j = 0; j < d_k; ++j)
        d_equations.add_symbol(message * d_k + j, { symbols.data + j * size, size });
}

bool window_decoder::fetch(int64_t message, symbol_list& symbols)
{
    symbols.count = d_k;
    symbols.common_size = d_equations[message * d_k].size;
    for (int j = 0; j < d_k; ++j)
        symbols.set(j, d_equations[message * d_k + j]);
    return !d_received.holds(message);
}

} // namespace gr::relaystream::codec
