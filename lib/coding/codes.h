// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// What the source and the destination need of a code. Each family of plans has its own
// encoder and decoder behind these two interfaces.

#include "wire/frame.h"
#include <memory>

namespace gr::relaystream::codec {

//! Makes the source's frames. Slots must increase; one that is left out counts as zeros.
class encoder
{
public:
    virtual ~encoder() = default;

    //! Room for the slot's k message symbols, end to end.
    virtual uint8_t* workspace(int64_t slot) = 0;
    //! Adds the parities to the symbols in the workspace. The frame holds until the next.
    virtual bytes encode_workspace(const header& head, int symbol_size) = 0;
};

//! Gets messages back from the frames that reach the destination, in any order.
class decoder
{
public:
    virtual ~decoder() = default;

    virtual void reset() = 0;
    virtual void store(int64_t slot, const frame& parsed) = 0;

    //! Whether the frames so far determine the message of this slot.
    virtual bool knows(int64_t message) = 0;
    //! Lists the k symbols of a message that it knows, and returns whether any frame that
    //! carried them was erased. They stay where they are until the next store().
    virtual bool fetch(int64_t message, symbol_list& symbols) = 0;

    //! Whether it would help to be told what this slot's message was.
    virtual bool lacks(int64_t /*message*/) const { return false; }
    //! That message's k symbols, end to end.
    virtual void supply(int64_t /*message*/, bytes /*symbols*/) {}

    //! The slots from a message's own to the first frame that has a symbol of it.
    virtual int shortest_delay() const = 0;
};

std::unique_ptr<encoder> make_encoder(const plan& code, int mtu);

//! The slots that its owner stores and asks for lie within `depth` of each other, and
//! frames come up to `reach` slots early.
std::unique_ptr<decoder>
make_decoder(const plan& code, const frame_format& format, int depth, int reach);

} // namespace gr::relaystream::codec
