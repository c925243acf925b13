// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pdu.h"
#include "warnings.h"
#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <mutex>

namespace gr::relaystream::blocks {

inline gr::io_signature::sptr no_streams() { return gr::io_signature::make(0, 0, 0); }

//! What every block here does: it checks PDUs, lets no exception out of a handler, and
//! loses nothing when finite input ends. The virtual functions run under d_mutex.
class message_block : virtual public gr::block
{
public:
    bool stop() override;

protected:
    message_block();

    //! Adds the port "in".
    void accept_pdus();
    virtual void handle(const pmt::pmt_t& /*pdu*/, codec::bytes /*data*/) {}

    //! Queues a message for one of key()'s ports. publish() sends all that is queued.
    void send(const pmt::pmt_t& port, pmt::pmt_t message)
    {
        d_outbox.emplace_back(&port, std::move(message));
    }
    void publish();

    //! The input has ended. Return false to go on for now, and call end() later.
    virtual bool finish() { return true; }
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

    //! Messages that wait at the blocks that this one feeds.
    size_t backlog();

    std::mutex d_mutex;
    warnings d_warn;
    int64_t d_malformed = 0;

private:
    void on_pdu(const pmt::pmt_t& message);
    void on_system(const pmt::pmt_t& message);
    void check_and_handle(const pmt::pmt_t& message);
    void wait_for_downstream();

    std::vector<std::pair<const pmt::pmt_t*, pmt::pmt_t>> d_outbox;
};

} // namespace gr::relaystream::blocks
