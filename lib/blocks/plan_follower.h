// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "wire/frame.h"
#include <gnuradio/relaystream/erasure_model.h>
#include <list>

namespace gr::relaystream::blocks {

//! Picks the erasure model for each PDU: that of its stream's plan, if it is a frame of a
//! plan that was added, and otherwise the first model.
class plan_follower
{
public:
    explicit plan_follower(const erasure_model& first) : d_first(first.clone()) {}

    //! A plan and hop (0 or 1) that are known already keep their model.
    void add(const plan& code, int hop_index, const erasure_model& model, int burst)
    {
        const auto same = std::find_if(d_known.begin(), d_known.end(), [&](auto& one) {
            return one.fingerprint == code.fingerprint && one.hop_index == hop_index;
        });
        if (same != d_known.end())
            return d_known.splice(d_known.begin(), d_known, same);
        auto copy = model.clone();
        for (const auto& [name, value] : d_changes)
            copy->set(name, value);
        d_known.push_front({ code.fingerprint, hop_index,
                             codec::frame_format(code, hop_index, largest_mtu),
                             std::move(copy), burst });
        if (d_known.size() > most_known && &d_known.back() != d_present)
            d_known.pop_back();
    }

    //! Changes a parameter of every model, and of those that are added later.
    void set(const std::string& name, double value)
    {
        d_first->set(name, value);
        for (known& one : d_known)
            one.model->set(name, value);
        d_changes[name] = value;
    }

    //! Whether this PDU is erased. A marker has no bytes, and stays with its stream.
    bool next(codec::bytes wire)
    {
        if (wire.size >= codec::header_size && !d_known.empty())
            follow(wire);
        return !d_spared && (d_present ? d_present->model : d_first)->next();
    }

    //! The longest burst that the present stream's plan allows, if that is known.
    std::optional<int> burst() const
    {
        return d_present ? std::optional(d_present->burst) : std::nullopt;
    }

    //! Frames in a row that have passed because their plan has not been added yet.
    int64_t spared() const { return d_spared; }

private:
    static constexpr int largest_mtu = 65000;
    static constexpr size_t most_known = 512;
    static constexpr uint32_t most_changes = 4096;

    struct known {
        uint32_t fingerprint;
        int hop_index;
        codec::frame_format format;
        erasure_model::uptr model;
        int burst;
    };

    void follow(codec::bytes wire)
    {
        const uint32_t stream = codec::stream_of(wire);
        if (d_present && stream == d_stream)
            return;
        for (known& one : d_known) {
            if (one.hop_index == codec::hop_of(wire) && one.format.parse(wire)) {
                d_present = &one;
                d_stream = stream;
                d_spared = 0;
                return;
            }
        }
        // A source that changes its plan takes the next stream id.
        if (d_present && ((stream - d_stream) & codec::max_stream) < most_changes) {
            ++d_spared;
        } else {
            d_present = nullptr;
            d_spared = 0;
        }
    }

    const erasure_model::uptr d_first;
    std::list<known> d_known; // the latest first
    std::map<std::string, double> d_changes;
    known* d_present = nullptr;
    uint32_t d_stream = 0;
    int64_t d_spared = 0;
};

} // namespace gr::relaystream::blocks
