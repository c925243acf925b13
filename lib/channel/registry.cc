// SPDX-License-Identifier: GPL-3.0-or-later
#include "registry.h"
#include "base/require.h"
#include <climits>
#include <cmath>

namespace gr::relaystream {
namespace channel {
namespace {

// The map is made on first use, since the registrations run in no fixed order.
std::multimap<std::string, model_factory>& factories()
{
    static std::multimap<std::string, model_factory> by_name;
    return by_name;
}

} // namespace

double parameters::real(const std::string& name)
{
    const auto entry = d_unread.extract(name);
    require(!entry.empty(), "this channel needs the parameter ", name);
    return entry.mapped();
}

int parameters::whole(const std::string& name)
{
    const double value = real(name);
    require(value == std::floor(value), name, " must be a whole number, not ", value);
    return static_cast<int>(in_range(name.c_str(), value, INT_MIN, INT_MAX));
}

void parameters::require_all_read() const
{
    if (!d_unread.empty())
        require(false, "this channel has no parameter ", d_unread.begin()->first);
}

registration::registration(const char* name, model_factory make)
{
    factories().emplace(name, make);
}

} // namespace channel

erasure_model::uptr make_model(const std::string& name,
                               const std::map<std::string, double>& parameters,
                               uint64_t seed)
{
    const size_t found = channel::factories().count(name);
    require(found == 1, found ? "more than one" : "no", " channel model is named ", name);
    channel::parameters given(parameters);
    auto model = channel::factories().find(name)->second(given, seed);
    given.require_all_read();
    return model;
}

} // namespace gr::relaystream
