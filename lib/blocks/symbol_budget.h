// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>
#include <string>
#include <unordered_map>

namespace gr::relaystream::blocks {

//! Makes symbols of traffic, within a limit of memory, because PMT never frees a symbol.
//! Nothing else in this module interns bytes that come from a link or go to one.
class symbol_budget
{
public:
    explicit symbol_budget(double bytes) : d_limit(bytes) {}

    //! The symbol with this text, or null if it is new and the memory is spent.
    pmt::pmt_t intern(std::string_view name)
    {
        const std::string text(name);
        if (const auto known = d_symbols.find(text); known != d_symbols.end())
            return known->second;
        if (share_spent() >= 1)
            return nullptr;
        d_spent += 2 * text.size() + overhead; // PMT has a copy, and so has d_symbols
        return d_symbols[text] = pmt::intern(text);
    }

    double share_spent() const { return d_spent / d_limit; }

private:
    static constexpr size_t overhead = 256;

    const double d_limit;
    double d_spent = 0;
    std::unordered_map<std::string, pmt::pmt_t> d_symbols;
};

} // namespace gr::relaystream::blocks
