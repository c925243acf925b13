// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pdu.h"
#include "warnings.h"
#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <mutex>

namespace gr::relaystream::blocks {

inline gr::io_signature::sptr no_streams() { return gr::io_signature::make(0, 0, 0); }

//! The base of this module's C++ blocks. It checks each PDU, logs a handler's errors
//! instead of letting them end the thread, and handles every waiting PDU before a finite
//! flowgraph ends. The virtual functions run under d_mutex.
class message_block : virtual public gr::block
{
public:
    bool stop() override;

protected:
    message_block();

    //! Adds the port "in". One that is fed \p from_link also takes what as_pdu() does.
    void accept_pdus(bool from_link = false);

    //! Called for each well-formed PDU at "in", with its bytes.
    virtual void handle(const pmt::pmt_t& /*pdu*/, codec::bytes /*data*/) {}

    //! The bytes of a PDU. Any other message is counted, and has none.
    std::optional<codec::bytes> bytes_of(const pmt::pmt_t& message);

    //! Calls handle() if the message is a PDU of bytes, and counts it if not.
    void check_and_handle(const pmt::pmt_t& message);

    //! Queues a message for one of key()'s ports. publish() sends all that is queued.
    void send(const pmt::pmt_t& port, pmt::pmt_t message)
    {
        d_outbox.emplace_back(&port, std::move(message));
    }
    void publish();

    //! Called when the input has ended. A block that has more to send returns false, and
    //! calls end() once it has sent it.
    virtual bool finish() { return true; }

    //! Asks the scheduler to end this block, and after it the blocks that it feeds.
    void end();

    //! Runs `work`, and logs what it throws.
    template <typename Work>
    void shielded(Work work)
    {
        try {
            work();
        } catch (const std::exception& error) {
            d_warn(warnings::failure, error.what());
        }
    }

    //! Runs `work`, in which a node reads these bytes from the link.
    template <typename Work>
    void reading(codec::bytes wire, Work work)
    {
        d_being_read = wire;
        shielded(work);
        d_being_read = {};
    }

    //! Logs a node's refusal or, if what it is reading is sealed, that it lacks the key.
    void warn_of(const codec::refusal& why);

    //! Messages that wait at the blocks that this one feeds, up to `depth` blocks away.
    size_t backlog(int depth = 1) { return backlog_behind(*this, depth); }
    static constexpr int whole_chain = 6;

    //! The seconds that this block asks a sender with no pace of its own to leave after a
    //! PDU of this size. The sender's thread calls it, without d_mutex.
    virtual double pace(size_t /*size*/) const { return 0; }
    //! The slowest pace() of the blocks that this one feeds.
    double pace_of_next(size_t size);

    //! Whether it hands each PDU on at once. backlog() looks through such a block.
    virtual bool passes_on() const { return false; }

    std::mutex d_mutex;
    warnings d_warn;
    int64_t d_malformed = 0;

private:
    void on_pdu(const pmt::pmt_t& message);
    void on_system(const pmt::pmt_t& message);
    void wait_for_downstream();
    static size_t backlog_behind(gr::basic_block& block, int depth);

    std::vector<std::pair<const pmt::pmt_t*, pmt::pmt_t>> d_outbox;
    codec::bytes d_being_read;
    bool d_from_link = false;
};

} // namespace gr::relaystream::blocks
