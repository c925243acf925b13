// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/erasure_model.h>

namespace gr::relaystream::channel {

//! The parameters that were given to make_model(). Reading one that is absent throws.
class parameters
{
public:
    explicit parameters(std::map<std::string, double> values)
        : d_unread(std::move(values))
    {
    }

    //! Each parameter may be read once.
    double real(const std::string& name);
    int whole(const std::string& name);

    //! Throws if a parameter was given that the model did not read.
    void require_all_read() const;

private:
    std::map<std::string, double> d_unread;
};

using model_factory = erasure_model::uptr (*)(parameters& given, uint64_t seed);

//! A constant of this type in a model's source file makes it known to make_model().
struct registration {
    registration(const char* name, model_factory make);
};

} // namespace gr::relaystream::channel
