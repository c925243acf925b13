// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::relaystream {

template <typename... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream out;
    (out << ... << parts);
    return out.str();
}

//! Throws std::invalid_argument, which Python sees as ValueError.
template <typename... Parts>
void require(bool condition, const Parts&... parts)
{
    if (!condition)
        throw std::invalid_argument(text(parts...));
}

//! Returns the value if it lies in [low, high]. NaN does not.
template <typename Value, typename Low, typename High>
Value in_range(const char* name, Value value, Low low, High high)
{
    require(value >= low && value <= high, name, " must be from ", low, " to ", high,
            ", not ", value);
    return value;
}

} // namespace gr::relaystream
