// SPDX-License-Identifier: GPL-3.0-or-later
#include "require.h"
#include <gnuradio/relaystream/plan.h>
#include <algorithm>
#include <iomanip>
#include <set>

namespace gr::relaystream {
namespace {

void validate_layer(const layer& code)
{
    const size_t k = code.symbols.size();
    const size_t n = k + code.parity.size();
    require(k > 0, "a layer carries no message symbol");
    in_range("a layer's length", n, size_t{ 1 }, size_t{ max_layer_symbols });
    require(code.placement.size() == n, "a layer of ", n, " symbols has ",
            code.placement.size(), " offsets");
    for (int offset : code.placement)
        in_range("an offset", offset, 0, max_offset);
    for (size_t q = 0; q < code.parity.size(); ++q) {
        require(code.parity[q].size() == k, "a parity row must have ", k,
                " coefficients");
        for (size_t p = 0; p < k; ++p) {
            const int coefficient = in_range("a coefficient", code.parity[q][p], 0, 255);
            require(coefficient == 0 || code.placement[p] <= code.placement[k + q],
                    "a parity is placed before a symbol that it covers");
        }
    }
}

void validate_hop(const hop& link, int k)
{
    in_range("a", link.a, 1, link.b);
    std::vector<int> uses(k);
    for (const layer& code : link.layers) {
        validate_layer(code);
        for (int j : code.symbols)
            ++uses[in_range("a symbol's index", j, 0, k - 1)];
    }
    require(std::count(uses.begin(), uses.end(), 1) == k,
            "a hop's layers must carry each of the ", k, " symbols once");
    in_range("a hop's n", link.n(), k, max_hop_symbols);
}

void validate_end_to_end(const end_to_end_code& code, int T)
{
    in_range("k * T", code.k * T, 1, max_symbols_in_deadline);
    in_range("n", code.k + code.parities.size(), size_t{ 1 },
             size_t{ max_end_to_end_symbols });
    in_range("patch_window", code.patch_window, 0, T);
    in_range("b", code.b, 0, T);
    for (const auto& parity : code.parities) {
        std::set<std::pair<int, int>> covered;
        for (const term& one : parity) {
            in_range("a coefficient", one.coefficient, 1, 255);
            covered.emplace(in_range("an age", one.age, 0, T),
                            in_range("a symbol's index", one.symbol, 0, code.k - 1));
        }
        require(covered.size() == parity.size(), "a parity has two terms for one symbol");
    }
}

} // namespace

int end_to_end_code::memory() const
{
    int oldest = 0;
    for (const auto& parity : parities)
        for (const term& one : parity)
            oldest = std::max(oldest, one.age);
    return oldest;
}

int plan::n(int hop_index) const
{
    return end_to_end ? k() + int(end_to_end->parities.size()) : hops.at(hop_index).n();
}

int plan::tail() const
{
    return T + (end_to_end ? std::max(end_to_end->b, 2) : hops[0].b + hops[1].b);
}

int hop::n() const
{
    size_t total = 0;
    for (const layer& code : layers)
        total += code.placement.size();
    return static_cast<int>(total);
}

int hop::span() const
{
    int largest = 0;
    for (const layer& code : layers)
        for (int offset : code.placement)
            largest = std::max(largest, offset);
    return largest;
}

std::vector<int> plan::relay_delays() const
{
    std::vector<int> delays;
    for (const auto& pair : delay_profile)
        delays.push_back(pair.first);
    return delays;
}

void plan::validate() const
{
    in_range("T", T, 2, max_deadline);
    in_range("k", k(), 1, max_message_symbols);
    if (end_to_end)
        return validate_end_to_end(*end_to_end, T);
    in_range("b1", hops[0].b, 1, T - 1);
    in_range("b2", hops[1].b, 1, T - hops[0].b);
    for (const hop& link : hops)
        validate_hop(link, k());
    for (const auto& [t, tau] : delay_profile) {
        in_range("a first-hop delay", t, 0, T);
        in_range("a second-hop delay", tau, 0, T - t);
    }
}

std::string plan::describe() const
{
    const std::string code =
        end_to_end ? text("an end-to-end plan with T = ", T, ", n = ", n(0))
                   : text("(a1, b1, a2, b2, T) = (", hops[0].a, ", ", hops[0].b, ", ",
                          hops[1].a, ", ", hops[1].b, ", ", T, ")");
    return text(code, ", k = ", k(), ", fingerprint ", std::hex, std::setfill('0'),
                std::setw(8), fingerprint);
}

} // namespace gr::relaystream
