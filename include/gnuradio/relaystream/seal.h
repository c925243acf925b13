// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/api.h>
#include <gnuradio/relaystream/counters.h>

namespace gr::relaystream {

//! Encrypts and authenticates each PDU's bytes. Metadata, erasure markers and progress
//! reports pass unchanged.
class RELAYSTREAM_API seal : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<seal>;

    //! The bytes that it adds to each PDU.
    static constexpr int overhead = 32;

    //! Without \p encrypt the bytes stay readable. An empty \p key_file is an error,
    //! unless the key is \p optional: then every PDU passes unchanged.
    static sptr make(const std::string& key_file,
                     const std::string& label = "",
                     bool encrypt = true,
                     bool optional = false);

    virtual counter_map counters() = 0;
};

//! Passes on, once, each PDU that was sealed with the same key, label and mode.
class RELAYSTREAM_API unseal : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<unseal>;

    //! A packet over \p max_age seconds from this host's clock is refused, unless that is
    //! 0. Packets with the label \p overhear, if it is not empty, are dropped with no
    //! warning: they are another hop's, on the same frequency.
    static sptr make(const std::string& key_file,
                     const std::string& label = "",
                     double max_age = 60,
                     bool encrypt = true,
                     bool optional = false,
                     const std::string& overhear = "");

    virtual counter_map counters() = 0;
};

} // namespace gr::relaystream
