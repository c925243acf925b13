// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "base/memory.h"
#include <pmt/pmt.h>
#include <initializer_list>
#include <limits>

namespace gr::relaystream::blocks {

//! Port names and metadata keys, interned once.
struct names {
    const pmt::pmt_t in = pmt::mp("in");
    const pmt::pmt_t out = pmt::mp("out");
    const pmt::pmt_t lost = pmt::mp("lost");
    const pmt::pmt_t link = pmt::mp("link");
    const pmt::pmt_t dropped = pmt::mp("dropped");
    const pmt::pmt_t burst = pmt::mp("burst");
    const pmt::pmt_t system = pmt::mp("system");
    const pmt::pmt_t done = pmt::mp("done");
    const pmt::pmt_t erased = pmt::mp("erased");
    const pmt::pmt_t slot = pmt::mp("slot");
    const pmt::pmt_t delay = pmt::mp("delay");
    const pmt::pmt_t recovered = pmt::mp("recovered");
    const pmt::pmt_t stream = pmt::mp("stream");
    const pmt::pmt_t count = pmt::mp("count");
    const pmt::pmt_t number = pmt::mp("number");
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

inline pmt::pmt_t make_marker() { return make_pdu({}, { { key().erased, pmt::PMT_T } }); }

inline bool is_marker(const pmt::pmt_t& pdu, codec::bytes data)
{
    return data.size == 0 && pmt::is_dict(pmt::car(pdu)) &&
           pmt::eq(pmt::dict_ref(pmt::car(pdu), key().erased, pmt::PMT_F), pmt::PMT_T);
}

} // namespace gr::relaystream::blocks
