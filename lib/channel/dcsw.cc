// SPDX-License-Identifier: GPL-3.0-or-later
#include "model_base.h"
#include "registry.h"
#include <deque>

namespace gr::relaystream {
namespace channel {
namespace {

//! The paper's delay-constrained sliding-window channel: in every window, at most a
//! erasures, or all within b slots in a row.
class dcsw : public random_model<dcsw>
{
public:
    dcsw(int a, int b, int window, double probability, uint64_t seed, bool worst_case)
        : random_model(seed),
          d_window(in_range("window", window, 1, 1000000)),
          d_b(in_range("b", b, 1, window)),
          d_a(in_range("a", a, 1, b)),
          d_probability(in_range("probability", probability, 0, 1)),
          d_worst_case(worst_case)
    {
        draw_first_state();
    }

    bool next() override
    {
        ++d_slot;
        while (!d_erased.empty() && d_erased.front() <= d_slot - d_window)
            d_erased.pop_front();
        // Only the window that ends at this slot needs a check. A later window holds no
        // more of these erasures, and is checked when an erasure is added to it.
        const bool allowed =
            int(d_erased.size()) < d_a || d_slot - d_erased.front() < d_b;
        const bool erased =
            d_worst_case ? strike(allowed) : d_dice.chance(d_probability) && allowed;
        if (erased)
            d_erased.push_back(d_slot);
        return erased;
    }

    void set(const std::string& name, double value) override
    {
        if (name == "probability")
            d_probability = in_range("probability", value, 0, 1);
        else if (name == "worst_case")
            d_worst_case = value != 0;
        else
            model_base::set(name, value);
    }

private:
    void draw_first_state() override { d_pause = d_dice.below(d_window); }

    //! Whether the worst case erases this slot. It picks a full burst or a set of a
    //! scattered erasures at random, and starts it as soon as the model allows.
    bool strike(bool allowed)
    {
        if (d_pause > 0) {
            --d_pause;
            return false;
        }
        if (!allowed) {
            d_left = d_scattered ? d_left : 0;
            return false;
        }
        if (d_left == 0) {
            d_scattered = d_a > 1 && d_dice.chance(0.5);
            d_left = d_scattered ? d_a : d_b;
            // A burst reaches its full length only if what went before leaves the window
            // as fast as the burst enters it. After scattered erasures, wait for that.
            if (!d_scattered && !burst_fits()) {
                d_pause = d_erased.back() + d_window - d_slot - 1;
                return false;
            }
        }
        if (--d_left > 0 && d_scattered)
            d_pause = d_dice.below((d_window - 1) / (d_a - 1));
        return true;
    }

    //! Whether the model allows a burst of b slots that starts in this slot.
    bool burst_fits() const
    {
        size_t expired = 0;
        for (int i = 0; i < d_b; ++i) {
            while (expired < d_erased.size() &&
                   d_erased[expired] <= d_slot + i - d_window)
                ++expired;
            const int older = d_erased.size() - expired;
            if (older > 0 && older + i >= d_a)
                return false;
        }
        return true;
    }

    int d_window;
    int d_b;
    int d_a;
    double d_probability;
    bool d_worst_case;
    int64_t d_slot = 0;
    std::deque<int64_t> d_erased; // within the window

    int d_pause = 0; // slots to wait before the next erasure
    int d_left = 0;  // erasures left in this burst or scattered set
    bool d_scattered = false;
};

const registration dcsw_registration("dcsw", [](parameters& given, uint64_t seed) {
    return make_dcsw(given.whole("a"), given.whole("b"), given.whole("window"),
                     given.real("probability"), seed, given.real("worst_case") != 0);
});

} // namespace
} // namespace channel

erasure_model::uptr
make_dcsw(int a, int b, int window, double probability, uint64_t seed, bool worst_case)
{
    return std::make_unique<channel::dcsw>(a, b, window, probability, seed, worst_case);
}

} // namespace gr::relaystream
