// SPDX-License-Identifier: GPL-3.0-or-later
#include "pdu_metadata.h"

namespace gr::relaystream::blocks {
namespace {

bool is_reserved(std::string_view name)
{
    return name == "slot" || name == "delay" || name == "recovered" || name == "stream" ||
           name == "number" || name == "sample_time" || name == "erased";
}

// `name` keeps the text of a symbol.
std::optional<codec::metadata_value> value_of(const pmt::pmt_t& value, std::string& name)
{
    if (pmt::is_bool(value))
        return pmt::to_bool(value);
    if (pmt::is_integer(value))
        return int64_t{ pmt::to_long(value) };
    if (pmt::is_uint64(value))
        return pmt::to_uint64(value);
    if (pmt::is_real(value))
        return pmt::to_double(value);
    if (pmt::is_complex(value))
        return pmt::to_complex(value);
    if (pmt::is_symbol(value))
        return std::string_view(name = pmt::symbol_to_string(value));
    return std::nullopt;
}

// A signed number that a long cannot hold arises only on a 32-bit system.
pmt::pmt_t number_of(const codec::metadata_value& value)
{
    if (const auto* flag = std::get_if<bool>(&value))
        return pmt::from_bool(*flag);
    if (const auto* whole = std::get_if<int64_t>(&value))
        return long(*whole) == *whole ? pmt::from_long(*whole) : nullptr;
    if (const auto* count = std::get_if<uint64_t>(&value))
        return pmt::from_uint64(*count);
    if (const auto* real = std::get_if<double>(&value))
        return pmt::from_double(*real);
    return pmt::from_complex(std::get<std::complex<double>>(value));
}

} // namespace

metadata_writer::metadata_writer(const std::vector<std::string>& keys,
                                 const std::vector<std::string>& taken)
{
    for (const std::string& name : keys) {
        in_range("the length of a metadata key", name.size(), size_t{ 1 },
                 codec::max_key_size);
        require(!is_reserved(name) && !std::count(taken.begin(), taken.end(), name),
                "the metadata key ", name,
                " cannot travel, since the nodes use that name themselves");
        d_keys.emplace_back(name, pmt::intern(name));
    }
}

codec::bytes metadata_writer::write(const pmt::pmt_t& metadata, warnings& warn)
{
    d_bytes.clear();
    if (d_keys.empty() || !pmt::is_dict(metadata))
        return {};
    std::string symbol, left_out;
    for (const auto& [name, key] : d_keys) {
        if (!pmt::dict_has_key(metadata, key))
            continue;
        const auto value = value_of(pmt::dict_ref(metadata, key, pmt::PMT_NIL), symbol);
        if (!value || !codec::append_entry(d_bytes, { name, *value }))
            left_out = name;
    }
    if (!left_out.empty()) {
        ++d_dropped;
        warn(warnings::metadata,
             text("left out the metadata ", left_out,
                  ": only numbers, booleans and strings travel, up to ",
                  codec::max_metadata_size, " bytes in all"));
    }
    return { d_bytes.data(), d_bytes.size() };
}

void metadata_reader::read(codec::bytes metadata, pmt::pmt_t& dict, warnings& warn)
{
    bool whole = true;
    while (const auto entry = codec::take_entry(metadata)) {
        const auto* text = std::get_if<std::string_view>(&entry->value);
        const pmt::pmt_t key =
            is_reserved(entry->key) ? nullptr : d_symbols.intern(entry->key);
        const pmt::pmt_t value = text ? d_symbols.intern(*text) : number_of(entry->value);
        if (key && value)
            dict = pmt::dict_add(dict, key, value);
        else
            whole = false;
    }
    if (whole && metadata.size == 0)
        return;
    ++d_dropped;
    warn(warnings::metadata, "left out some of a PDU's metadata: it is malformed, or "
                             "the stream has had too many different strings");
}

} // namespace gr::relaystream::blocks
