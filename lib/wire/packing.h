// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The payload of a packed slot: the next stretch of a queue of datagrams.
//
//    +------------+----------+------------------------+- - - - -+- - - - -+
//    | number (4) | left (3) | rest of that datagram  | record  | record  |
//    +------------+----------+------------------------+- - - - -+- - - - -+
//
//    record:  | data size (2) | metadata size (2) | metadata | data |
//
// `number` is that of the first datagram in the slot. `left` is how many bytes of its
// record were still to be sent, or 0 if it starts here. The last record may run on into
// later slots, but its two sizes are never split.

#include "base/memory.h"
#include <gnuradio/relaystream/plan.h>
#include <optional>

namespace gr::relaystream::codec {

constexpr size_t packing_header_size = 7;
constexpr size_t record_header_size = 4;
constexpr size_t max_metadata_size = 4096;
constexpr int least_slot_bytes = 16;

struct datagram {
    bytes data;
    bytes metadata;
};

//! Fills slots from a queue of datagrams.
class packer
{
public:
    explicit packer(size_t slot_bytes) : d_slot_bytes(slot_bytes), d_slot(slot_bytes) {}

    //! Whether the datagram at the head of the queue has been sent in part.
    bool in_datagram() const { return d_left > 0; }
    //! The datagrams that have been packed to their end, modulo 2^32.
    uint32_t finished() const { return d_number; }

    void begin_slot();
    //! Packs as much of the head of the queue as fits, and returns whether that ended it.
    bool add(datagram head);
    bytes slot() const { return { d_slot.data(), d_used }; }

private:
    size_t d_slot_bytes;
    buffer d_slot;
    size_t d_used = 0;
    uint32_t d_number = 0;
    size_t d_left = 0;
};

//! Gets the datagrams back from the slots that arrive, in order. It joins two parts only
//! if both the datagram's number and the bytes that are left agree, so none is spliced.
class unpacker
{
public:
    struct sink {
        virtual void deliver_datagram(int64_t number, datagram whole) = 0;
        virtual void lose_datagrams(int64_t first, int64_t count) = 0;

    protected:
        ~sink() = default;
    };

    explicit unpacker(sink& out) : d_out(out), d_record(max_metadata_size + max_mtu) {}

    //! Starts on a stream. Without a first number, it takes that from the first slot.
    void begin(std::optional<int64_t> first);
    //! The first datagram that is neither delivered nor reported lost.
    std::optional<int64_t> next() const { return d_next; }

    bool in_datagram() const { return d_left > 0; }

    //! Returns false if the payload is malformed. What came before the fault still
    //! counts.
    bool take(bytes slot);

    //! The datagrams before this number have had all their slots. The rest of them are
    //! lost.
    //! The number comes from a header, and is not believed if that would be over `most`.
    void settle(uint32_t finished, int64_t most);
    //! Gives up a datagram of which only a part has come.
    void abandon();

private:
    void skip_to(uint32_t number);
    void add_to_record(bytes part);

    sink& d_out;
    std::optional<int64_t> d_next;
    buffer d_record; // the metadata and data of datagram d_next, so far
    size_t d_metadata_size = 0;
    size_t d_filled = 0;
    size_t d_left = 0;
};

} // namespace gr::relaystream::codec
