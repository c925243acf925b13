// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/relaystream/api.h>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace gr::relaystream {

constexpr int max_deadline = 100;
constexpr int max_mtu = 65000;
constexpr int default_mtu = 1500;
constexpr int max_message_symbols = 255;
constexpr int max_layer_symbols = 256;
constexpr int max_hop_symbols = 4096;
constexpr int max_offset = 255;
constexpr int max_end_to_end_symbols = 128;   //!< in a frame
constexpr int max_symbols_in_deadline = 2048; //!< k * T, for an end-to-end code

//! A systematic block code over GF(2^8). One of its codewords starts in every slot.
struct RELAYSTREAM_API layer {
    std::vector<int> symbols;             //!< the message symbol at each message position
    std::vector<std::vector<int>> parity; //!< a row of coefficients for each parity
    std::vector<int> placement; //!< slot offsets: message positions, then parities
};

//! The code of one link. Its layers carry each message symbol once.
struct RELAYSTREAM_API hop {
    int a = 0;
    int b = 0;
    std::vector<layer> layers;

    int n() const;    //!< symbols in a frame
    int span() const; //!< the largest slot offset
};

//! `coefficient` times symbol `symbol` of the message that is `age` slots old.
struct term {
    int age;
    int symbol;
    int coefficient;
};

//! One convolutional code from the source to the destination, which relays only patch.
struct RELAYSTREAM_API end_to_end_code {
    int k = 0;
    std::vector<std::vector<term>> parities; //!< each is the sum of its terms
    int patch_window = 0; //!< the slots whose frames a relay mixes into a patch
    int b = 0;            //!< the longest burst that it is built for, or 0

    int memory() const; //!< the largest age
};

//! Everything that the three nodes must agree on. Python designs it; C++ runs it.
struct RELAYSTREAM_API plan {
    int T = 0;
    std::array<hop, 2> hops;
    std::vector<std::pair<int, int>> delay_profile; //!< (t_j, tau_j)
    uint32_t fingerprint = 0; //!< nodes refuse the frames of a plan with another one

    //! If this is set, `hops` and `delay_profile` are not used.
    std::optional<end_to_end_code> end_to_end = {};

    int k() const { return end_to_end ? end_to_end->k : int(delay_profile.size()); }

    //! The symbols in a frame of hop 0 or 1.
    int n(int hop_index) const;

    //! The t_j: the relay sends symbol j of message i in slot i + t_j.
    std::vector<int> relay_delays() const;

    //! Idle slots after the last message: T to deliver it, and a burst on each hop for
    //! nodes that learn of a loss only from the next frame.
    int tail() const;

    //! Throws std::invalid_argument unless the engine can run this plan. Whether the
    //! plan keeps its deadline is the verifier's question.
    void validate() const;

    std::string describe() const;
};

} // namespace gr::relaystream
