// SPDX-License-Identifier: GPL-3.0-or-later
#include "metadata.h"
#include "packing.h"

namespace gr::relaystream::codec {
namespace {

void put_real(uint8_t* to, double value)
{
    uint64_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    put_little_endian<8>(to, bits);
}

double get_real(const uint8_t* from)
{
    const uint64_t bits = get_little_endian<8>(from);
    double value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

// `room` has 16 bytes, for a number.
struct value_writer {
    uint8_t* room;

    bytes operator()(bool value) const { return *room = value, bytes{ room, 1 }; }
    bytes operator()(int64_t value) const { return (*this)(uint64_t(value)); }
    bytes operator()(uint64_t value) const
    {
        put_little_endian<8>(room, value);
        return { room, 8 };
    }
    bytes operator()(double value) const
    {
        put_real(room, value);
        return { room, 8 };
    }
    bytes operator()(std::complex<double> value) const
    {
        put_real(room, value.real());
        put_real(room + 8, value.imag());
        return { room, 16 };
    }
    bytes operator()(std::string_view value) const
    {
        return { reinterpret_cast<const uint8_t*>(value.data()), value.size() };
    }
};

std::optional<metadata_value> read_value(size_t type, const uint8_t* at, size_t size)
{
    if (type == 0 && size == 1)
        return *at != 0;
    if (type == 1 && size == 8)
        return int64_t(get_little_endian<8>(at));
    if (type == 2 && size == 8)
        return get_little_endian<8>(at);
    if (type == 3 && size == 8)
        return get_real(at);
    if (type == 4 && size == 16)
        return std::complex(get_real(at), get_real(at + 8));
    if (type == 5)
        return std::string_view(reinterpret_cast<const char*>(at), size);
    return std::nullopt;
}

} // namespace

bool append_entry(std::vector<uint8_t>& metadata, const metadata_entry& entry)
{
    uint8_t number[16];
    const bytes value = std::visit(value_writer{ number }, entry.value);
    const size_t size = 4 + entry.key.size() + value.size;
    if (entry.key.size() > max_key_size || metadata.size() + size > max_metadata_size)
        return false;
    metadata.resize(metadata.size() + size);
    uint8_t* at = metadata.data() + metadata.size() - size;
    *at++ = entry.key.size();
    at = std::copy(entry.key.begin(), entry.key.end(), at);
    *at = entry.value.index();
    put_little_endian<2>(at + 1, value.size);
    std::copy_n(value.data, value.size, at + 3);
    return true;
}

std::optional<metadata_entry> take_entry(bytes& metadata)
{
    if (metadata.size < 4 || metadata.size < 4u + metadata.data[0])
        return std::nullopt;
    const std::string_view key(reinterpret_cast<const char*>(metadata.data + 1),
                               metadata.data[0]);
    const uint8_t* const at = metadata.data + 1 + key.size();
    const size_t value_size = get_little_endian<2>(at + 1);
    const size_t size = 4 + key.size() + value_size;
    const auto value =
        size <= metadata.size ? read_value(*at, at + 3, value_size) : std::nullopt;
    if (!value)
        return std::nullopt;
    metadata = { metadata.data + size, metadata.size - size };
    return metadata_entry{ key, *value };
}

} // namespace gr::relaystream::codec
