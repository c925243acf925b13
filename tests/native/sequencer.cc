// SPDX-License-Identifier: GPL-3.0-or-later
// The sequencer alone. The program is linked with no code, and its node only takes notes.

#include "timing/sequencer.h"
#include "check.h"
#include <iostream>
#include <map>

using namespace gr::relaystream::codec;

namespace {

sequencer::settings settings_with(timing clock)
{
    sequencer::settings setup;
    setup.T = 4;
    setup.tail = 6;
    setup.longest_burst = 1;
    setup.span = 2;
    setup.clock = clock;
    return setup;
}

struct listener final : slot_handler {
    explicit listener(timing clock) : slots(settings_with(clock), *this)
    {
        slots.log().on_link = [this](const link_report& report) {
            trace.append(report.count, report.erased ? 'x' : '.');
        };
    }

    void begin_stream(stream_lock::bookmark first) override
    {
        note("begin ", first.slot);
    }
    void take_frame(int64_t slot, const frame&) override { note("+", slot); }
    void close_slot(int64_t slot) override { note("[", slot, "]"); }
    void skip_slots(slot_range gap) override
    {
        note("skip ", gap.begin, "-", gap.end - 1);
    }
    bool would_lose(int64_t slot) override
    {
        return needs.count(slot) && !slots.log().received(needs[slot]);
    }

    template <typename... Parts>
    void note(const Parts&... parts)
    {
        notes += gr::relaystream::text(notes.empty() ? "" : " ", parts...);
    }

    void arrive(int64_t slot, double time = 0, std::optional<gap_note> gap = {})
    {
        frame parsed{};
        parsed.head.slot = slot;
        parsed.head.gap = gap;
        slots.push(parsed, time);
    }

    void expect(const std::string& wanted)
    {
        if (notes != wanted)
            std::cerr << "wanted: " << wanted << "\nbut got: " << notes << std::endl;
        CHECK(std::exchange(notes, "") == wanted);
    }

    sequencer slots;
    std::map<int64_t, int64_t> needs; // for a slot, the frame that it cannot do without
    std::string notes;
    std::string trace;
};

void without_a_clock_a_gap_closes_before_the_frame_that_reveals_it()
{
    listener node({});
    node.needs = { { 1, 1 } };
    for (int slot : { 0, 3, 1, 3 })
        node.arrive(slot);
    node.slots.push_marker(); // after the late frame 1, so it stands for slot 2
    node.arrive(4);
    node.expect("begin 0 +0 [0] [1] [2] +3 [3] +1 +4 [4]");
    node.slots.finish();
    node.expect("[5] [6] [7] [8]");
    CHECK(node.trace == "..x..");
    const auto counters = node.slots.counters();
    CHECK(counters.at("erased") == 1 && counters.at("late") == 1);
    CHECK(counters.at("duplicate") == 1);
}

// This is the worked timeline in docs/explanation/timing.md.
void with_a_clock_only_a_needed_frame_is_waited_for()
{
    listener node({ 1, 1 });
    node.needs = { { 4, 4 }, { 6, 6 } };
    node.arrive(0, 0);
    node.arrive(1, 1);
    node.expect("begin 0 +0 [0] +1 [1]");
    CHECK(node.slots.next_tick() == 2.25);
    node.slots.tick(2.25);
    node.arrive(3, 3);
    node.arrive(5, 5);
    node.expect("[2] +3 [3] +5");
    node.arrive(4, 5.1);
    node.expect("+4 [4] [5]");
    node.arrive(7, 7);
    node.slots.tick(8.44);
    node.expect("+7");
    node.slots.tick(8.46);
    node.expect("[6] [7] [8]");
    node.slots.tick(1000); // the source may pause after a tail of six
    node.expect("[9] [10] [11] [12] [13]");
    node.slots.finish();
    CHECK(node.trace == "..x...x.");
}

void a_long_gap_needs_two_frames_and_is_skipped()
{
    listener node({});
    node.arrive(0);
    node.arrive(1000);
    node.expect("begin 0 +0 [0]");
    node.arrive(1001);
    node.expect("[1] [2] [3] [4] skip 5-999 +1000 [1000] +1001 [1001]");
    node.slots.finish();
    CHECK(node.trace == "." + std::string(999, 'x') + "..");
}

void slots_that_were_never_sent_are_not_erased()
{
    listener node({});
    node.arrive(0, 0, gap_note{ 1, 50 });
    for (int slot : { 51, 52 })
        node.arrive(slot);
    node.slots.finish();
    CHECK(node.trace == ".xx.."); // slots 0, 1, 50, 51 and 52
}

} // namespace

int main()
{
    without_a_clock_a_gap_closes_before_the_frame_that_reveals_it();
    with_a_clock_only_a_needed_frame_is_waited_for();
    a_long_gap_needs_two_frames_and_is_skipped();
    slots_that_were_never_sent_are_not_erased();
    std::cout << "passed\n";
}
