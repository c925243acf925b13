// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pdu.h"
#include "wire/metadata.h"
#include <string>
#include <unordered_map>

namespace gr::relaystream::blocks {

//! Turns the named entries of a PDU's metadata into bytes for the link.
class metadata_writer
{
public:
    //! Throws for a key that is too long, or that the destination uses itself.
    explicit metadata_writer(const std::vector<std::string>& keys);

    bool has_keys() const { return !d_keys.empty(); }

    //! The bytes hold until the next call. `left_out` gets the key of an entry that
    //! cannot travel, because of its type or its size.
    codec::bytes write(const pmt::pmt_t& metadata, std::string& left_out);

private:
    std::vector<std::pair<std::string, pmt::pmt_t>> d_keys;
    std::vector<uint8_t> d_bytes;
};

//! Makes metadata of bytes from the link. It builds each value itself, and never uses
//! PMT's deserialiser, which is not made for input that anybody can forge.
class metadata_reader
{
public:
    //! Adds the entries to `dict`, and returns false if it had to leave some out.
    bool read(codec::bytes metadata, pmt::pmt_t& dict);

private:
    pmt::pmt_t symbol(std::string_view name);

    // PMT never frees a symbol, so the link may make only so many.
    std::unordered_map<std::string, pmt::pmt_t> d_symbols;
    size_t d_symbol_bytes = 0;
};

} // namespace gr::relaystream::blocks
