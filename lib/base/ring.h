// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace gr::relaystream::codec {

constexpr int64_t no_slot = std::numeric_limits<int64_t>::min() / 2;

//! The slots from `begin` up to, but not including, `end`.
struct slot_range {
    int64_t begin = 0;
    int64_t end = 0;

    bool contains(int64_t slot) const { return slot >= begin && slot < end; }
    int64_t size() const { return end - begin; }
};

//! An entry for each of the last few slots. An entry names the slot that it holds, so
//! neither the passing of time nor a gap of any length needs any clearing.
template <typename Entry>
class ring
{
public:
    explicit ring(size_t depth)
    {
        size_t size = 1;
        while (size < depth)
            size *= 2;
        d_entries.resize(size);
        d_mask = size - 1;
    }

    Entry& operator[](int64_t slot) { return d_entries[slot & d_mask]; }
    const Entry& operator[](int64_t slot) const { return d_entries[slot & d_mask]; }
    size_t index(int64_t slot) const { return slot & d_mask; }
    size_t size() const { return d_entries.size(); }

    void clear()
    {
        for (Entry& entry : d_entries)
            entry.slot = no_slot;
    }

private:
    std::vector<Entry> d_entries;
    size_t d_mask;
};

//! A set of recent slots.
class slot_set
{
public:
    explicit slot_set(size_t depth) : d_members(depth) {}

    void insert(int64_t slot) { d_members[slot].slot = slot; }
    bool contains(int64_t slot) const { return d_members[slot].slot == slot; }
    void clear() { d_members.clear(); }
    size_t depth() const { return d_members.size(); }

private:
    struct member {
        int64_t slot = no_slot;
    };
    ring<member> d_members;
};

} // namespace gr::relaystream::codec
