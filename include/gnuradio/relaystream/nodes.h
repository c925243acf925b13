// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/relaystream/counters.h>
#include <gnuradio/relaystream/plan.h>

// The three nodes as blocks. Each takes PDUs of bytes at "in" and sends them at "out".
// docs/reference/blocks.md lists their ports, metadata and counters.

namespace gr::relaystream {

//! Turns each payload into a frame for hop 1.
class RELAYSTREAM_API source_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<source_encoder>;

    /*!
     * \param code the plan, the same at all three nodes
     * \param mtu the largest payload, in bytes
     * \param slot_period seconds between frames; with 0, each payload goes out at once
     * \param flush_after without a slot period: seconds of silence before a flush; 0 is
     * never
     * \param queue_limit with a slot period: payloads that may wait for a slot
     * \param slot_bytes pack datagrams of up to 65,000 bytes into slots of this size;
     * with 0, a slot carries one payload
     * \param max_wait seconds that a payload may wait before it is dropped; 0 is no limit
     * \param metadata the keys whose values travel with a PDU; this turns packing on
     * \param tx_offset run on the sample time at port "clock", and give each frame a
     * tx_time this many seconds after its slot begins
     * \param advice what the warnings of a long queue tell the user to change, in a
     * program that has options of its own; if empty, they name these parameters
     */
    static sptr make(const plan& code,
                     int mtu = default_mtu,
                     double slot_period = 0,
                     double flush_after = 0.1,
                     int queue_limit = 1024,
                     int slot_bytes = 0,
                     double max_wait = 0,
                     const std::vector<std::string>& metadata = {},
                     double tx_offset = 0,
                     const std::string& advice = "");

    virtual counter_map counters() = 0;

    //! Ends the stream with its tail, and starts another on this plan. Call it on all the
    //! nodes, in any order.
    virtual void set_plan(const plan& code) = 0;
};

//! Decodes hop 1 symbol by symbol, and encodes the symbols again for hop 2. With an
//! end-to-end plan it forwards frames, and sends a patch in place of a missing one.
class RELAYSTREAM_API relay_recoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<relay_recoder>;

    /*!
     * \param code the plan, the same at all three nodes
     * \param mtu the largest payload, in bytes
     * \param slot_period the source's; with 0, only frames and markers move time on
     * \param grace periods by which one hop may make a frame early or late
     * \param record a file for this hop's losses, as a trace; none if empty
     * \param hop the number that the hop before this node has in its reports
     * \param tx_offset give each frame a tx_time this many seconds after the source's
     * burst of that slot began
     */
    static sptr make(const plan& code,
                     int mtu = default_mtu,
                     double slot_period = 0,
                     double grace = 1,
                     const std::string& record = "",
                     int hop = 1,
                     double tx_offset = 0);

    virtual counter_map counters() = 0;

    //! Changes to this plan when the source does.
    virtual void set_plan(const plan& code) = 0;
};

//! Delivers each payload in order at "out", or reports it at "lost", within T slots.
class RELAYSTREAM_API destination_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<destination_decoder>;

    //! The parameters are those of relay_recoder::make(), but for `log`: a file that
    //! gets each message's fate and delay as CSV, or "" for none.
    static sptr make(const plan& code,
                     int mtu = default_mtu,
                     double slot_period = 0,
                     double grace = 1,
                     const std::string& record = "",
                     int hop = 2,
                     const std::string& log = "");

    virtual counter_map counters() = 0;

    //! Changes to this plan when the source does.
    virtual void set_plan(const plan& code) = 0;
};

} // namespace gr::relaystream
