// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/memory.h"
#include <pmt/pmt.h>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <optional>

namespace gr::relaystream::blocks {

//! Port names and metadata keys, interned once.
struct names {
    const pmt::pmt_t in = pmt::mp("in");
    const pmt::pmt_t out = pmt::mp("out");
    const pmt::pmt_t lost = pmt::mp("lost");
    const pmt::pmt_t link = pmt::mp("link");
    const pmt::pmt_t report_in = pmt::mp("report_in");
    const pmt::pmt_t report_out = pmt::mp("report_out");
    const pmt::pmt_t dropped = pmt::mp("dropped");
    const pmt::pmt_t burst = pmt::mp("burst");
    const pmt::pmt_t system = pmt::mp("system");
    const pmt::pmt_t done = pmt::mp("done");
    const pmt::pmt_t erased = pmt::mp("erased");
    const pmt::pmt_t slot = pmt::mp("slot");
    const pmt::pmt_t delay = pmt::mp("delay");
    const pmt::pmt_t delay_seconds = pmt::mp("delay_seconds");
    const pmt::pmt_t recovered = pmt::mp("recovered");
    const pmt::pmt_t stream = pmt::mp("stream");
    const pmt::pmt_t count = pmt::mp("count");
    const pmt::pmt_t number = pmt::mp("number");
    const pmt::pmt_t clock = pmt::mp("clock");
    const pmt::pmt_t sample_time = pmt::mp("sample_time");
    const pmt::pmt_t searched = pmt::mp("searched");
    const pmt::pmt_t tx_time = pmt::mp("tx_time");
    const pmt::pmt_t hop = pmt::mp("hop");
};

inline const names& key()
{
    static const names all;
    return all;
}

//! A slot number or a count. PMT's integer is a long, which may have only 32 bits.
inline pmt::pmt_t from_count(int64_t value)
{
    return value <= std::numeric_limits<long>::max() ? pmt::from_long(value)
                                                     : pmt::from_uint64(value);
}

using entries = std::initializer_list<std::pair<const pmt::pmt_t&, pmt::pmt_t>>;

//! These entries in front of a dictionary that has none of their keys.
inline pmt::pmt_t make_dict(entries added, pmt::pmt_t dict = pmt::PMT_NIL)
{
    for (const auto& [name, value] : added)
        dict = pmt::acons(name, value, dict);
    return dict;
}

inline pmt::pmt_t
make_pdu(codec::bytes data, entries metadata = {}, pmt::pmt_t more = pmt::PMT_NIL)
{
    return pmt::cons(make_dict(metadata, std::move(more)),
                     pmt::init_u8vector(data.size, data.data));
}

//! The PDU for a bare blob or a symbol, in which some modems give a frame. Any other
//! message is returned as it is.
inline pmt::pmt_t as_pdu(const pmt::pmt_t& message)
{
    if (message && pmt::is_symbol(message)) {
        const std::string text = pmt::symbol_to_string(message);
        return make_pdu({ reinterpret_cast<const uint8_t*>(text.data()), text.size() });
    }
    return message && pmt::is_u8vector(message) ? pmt::cons(pmt::PMT_NIL, message)
                                                : message;
}

//! A time in a PDU's metadata, if it has a finite one under this key.
inline std::optional<double> time_in(const pmt::pmt_t& pdu, const pmt::pmt_t& name)
{
    const pmt::pmt_t metadata = pmt::car(pdu);
    if (pmt::is_null(metadata) || !pmt::is_dict(metadata))
        return std::nullopt;
    const pmt::pmt_t value = pmt::dict_ref(metadata, name, pmt::PMT_NIL);
    if (!pmt::is_real(value) || !std::isfinite(pmt::to_double(value)))
        return std::nullopt;
    return pmt::to_double(value);
}

//! The time of a progress report: an empty PDU in which a modem says that it has passed
//! on every burst that began before then.
inline std::optional<double> progress_in(const pmt::pmt_t& pdu, codec::bytes data)
{
    return data.size == 0 ? time_in(pdu, key().searched) : std::nullopt;
}

inline pmt::pmt_t make_marker() { return make_pdu({}, { { key().erased, pmt::PMT_T } }); }

inline bool is_marker(const pmt::pmt_t& pdu, codec::bytes data)
{
    return data.size == 0 && pmt::is_dict(pmt::car(pdu)) &&
           pmt::eq(pmt::dict_ref(pmt::car(pdu), key().erased, pmt::PMT_F), pmt::PMT_T);
}

} // namespace gr::relaystream::blocks
