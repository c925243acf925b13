// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pdu.h"
#include "symbol_budget.h"
#include "warnings.h"
#include "wire/metadata.h"
#include <atomic>
#include <string>

namespace gr::relaystream::blocks {

//! Turns the named entries of a PDU's metadata into bytes for the link.
class metadata_writer
{
public:
    //! Throws for a key that is too long, or that the destination uses itself: one that
    //! every destination does, or one of `taken`.
    explicit metadata_writer(const std::vector<std::string>& keys,
                             const std::vector<std::string>& taken = {});

    //! The bytes hold until the next call. It warns of an entry that cannot travel,
    //! because of its type or its size.
    codec::bytes write(const pmt::pmt_t& metadata, warnings& warn);

    //! The PDUs of which it left something out.
    int64_t dropped() const { return d_dropped; }

private:
    std::vector<std::pair<std::string, pmt::pmt_t>> d_keys;
    std::vector<uint8_t> d_bytes;
    int64_t d_dropped = 0;
};

//! Makes metadata of bytes from the link. It builds each value itself, and never uses
//! PMT's deserialiser, which is not made for input that anybody can forge.
class metadata_reader
{
public:
    //! Adds the entries to `dict`, and warns if it has to leave some out.
    void read(codec::bytes metadata, pmt::pmt_t& dict, warnings& warn);

    //! The PDUs of which it left something out. Any thread may ask.
    int64_t dropped() const { return d_dropped; }

private:
    symbol_budget d_symbols{ 32 << 20 };
    std::atomic<int64_t> d_dropped{ 0 };
};

} // namespace gr::relaystream::blocks
