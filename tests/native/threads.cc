// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks under ThreadSanitizer, through start, stop, restart, lock and unlock, while
// another thread reads counters and moves parameters. Usage: threads ROUNDS FOLDER

#include "support.h"
#include <gnuradio/relaystream/adaptive.h>
#include <gnuradio/relaystream/erasure_channel.h>
#include <gnuradio/relaystream/nodes.h>
#include <gnuradio/relaystream/pdu_delay.h>
#include <gnuradio/relaystream/pdu_file.h>
#include <gnuradio/relaystream/udp.h>
#include <gnuradio/top_block.h>
#include <atomic>
#include <fstream>
#include <iostream>
#include <thread>

using namespace gr::relaystream;

namespace {

// Each round starts the flowgraph, makes the connection from `before` to `after` again,
// and stops it. Another thread calls `meddle` all the while.
void exercise(gr::top_block& top,
              int rounds,
              const gr::basic_block_sptr& before,
              const gr::basic_block_sptr& after,
              pdu_file_sink& output,
              const std::function<void(int)>& meddle)
{
    std::atomic<bool> done{ false };
    std::thread meddler([&] {
        for (int i = 0; !done; ++i) {
            meddle(i);
            std::this_thread::sleep_for(std::chrono::microseconds(300));
        }
    });
    const auto wait_for_traffic = [&] {
        const int64_t target = output.counters()["messages"] + 20;
        while (output.counters()["messages"] < target)
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
    };
    for (int round = 0; round < rounds; ++round) {
        top.start();
        wait_for_traffic();
        top.lock();
        top.msg_disconnect(before, "out", after, "in");
        top.msg_connect(before, "out", after, "in");
        top.unlock();
        wait_for_traffic();
        top.stop();
        top.wait();
    }
    done = true;
    meddler.join();
}

void stress(const plan& code, double slot_period, int rounds, const std::string& folder)
{
    std::ofstream(folder + "/sent") << std::string(5000, 'x');
    const auto input = pdu_file_source::make(folder + "/sent", 100, 3e-4, true);
    const auto source = source_encoder::make(code, 100, slot_period, 1e-4, 64,
                                             slot_period > 0 ? 80 : 0, 0.05);
    const auto hop1 = erasure_channel::make(*make_dcsw(1, 2, 6, 0.3, 1, false));
    const auto relay = relay_recoder::make(code, 100, slot_period, 1, folder + "/hop1");
    const auto hop2 = erasure_channel::make(*make_markov(0.05, 0.5, 1, 0, 1, 2), false);
    const auto destination =
        destination_decoder::make(code, 100, slot_period, 1, folder + "/hop2");
    const auto output = pdu_file_sink::make(folder + "/received");
    const auto udp_in = udp_pdu_source::make("127.0.0.1", 0);
    const auto udp_out = udp_pdu_sink::make("127.0.0.1", udp_in->port());

    const auto top = gr::make_top_block("stress");
    const std::vector<gr::basic_block_sptr> chain{ input, source,      hop1,  relay,
                                                   hop2,  destination, output };
    for (size_t i = 1; i < chain.size(); ++i)
        top->msg_connect(chain[i - 1], "out", chain[i], "in");

    top->msg_connect(destination, "out", udp_out, "in");
    top->msg_connect(udp_in, "out", output, "in");

    exercise(*top, rounds, hop2, destination, *output, [&](int i) {
        hop1->set_parameter("probability", i % 10 / 10.0);
        hop2->set_parameter("p", i % 7 / 100.0);
        hop2->inject_burst(i % 50 == 0 ? 4 : 0);
        for (const auto& counters :
             { input->counters(), source->counters(), hop1->counters(), relay->counters(),
               destination->counters(), output->counters(), udp_in->counters(),
               udp_out->counters() })
            CHECK(!counters.empty());
    });
    std::cout << "slot_period " << slot_period << ": " << output->counters()["messages"]
              << " delivered\n";
}

void stress_adaptive(int rounds, const std::string& folder)
{
    const auto input = pdu_file_source::make(folder + "/sent", 100, 0, true);
    const auto source = adaptive_source::make(0.02, 100, 1, 0.5, 1e7);
    const auto hop1 = erasure_channel::make(*make_markov(0.05, 0.5, 1, 0, 1, 1));
    const auto relay = adaptive_relay::make();
    const auto hop2 = pdu_delay::make(1e-3);
    const auto back = pdu_delay::make(1e-3);
    const auto destination = adaptive_destination::make();
    const auto output = pdu_file_sink::make(folder + "/received");

    const auto top = gr::make_top_block("adaptive");
    const std::vector<gr::basic_block_sptr> row{ input, source,      hop1,  relay,
                                                 hop2,  destination, output };
    for (size_t i = 1; i < row.size(); ++i)
        top->msg_connect(row[i - 1], "out", row[i], "in");
    top->msg_connect(destination, "report_out", relay, "report_in");
    top->msg_connect(relay, "report_out", back, "in");
    top->msg_connect(back, "out", source, "report_in");

    exercise(*top, rounds, hop2, destination, *output, [&](int i) {
        hop2->set_delay(i % 5 * 1e-3);
        back->set_delay(i % 20 * 1e-3);
        for (const auto& counters : { source->counters(), relay->counters(),
                                      destination->counters(), back->counters() })
            CHECK(!counters.empty());
    });
    std::cout << "adaptive: " << output->counters()["messages"] << " datagrams\n";
}

} // namespace

int main(int argc, char** argv)
{
    CHECK(argc == 3);
    for (double slot_period : { 0.0, 1e-3 })
        stress(testing::read_plans().at(0), slot_period, std::atoi(argv[1]), argv[2]);
    stress_adaptive(std::atoi(argv[1]), argv[2]);
}
