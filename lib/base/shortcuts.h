// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::relaystream::codec {

//! The places where we do not call ISA-L, if the processor has the instructions. Each
//! stays only while bench/speed.py shows that it saves a fifth of the nodes' time in some
//! case. The benchmark and the tests switch them off; nothing else writes to this.
struct shortcut_set {
    bool plain_sum = false;  //!< XOR, which is all that a code with a = 1 needs
    bool header_crc = false; //!< the CRC of a few bytes of a header
};

inline shortcut_set available_shortcuts()
{
#ifdef __x86_64__
    __builtin_cpu_init();
    return { __builtin_cpu_supports("avx2") != 0, __builtin_cpu_supports("sse4.2") != 0 };
#else
    return {};
#endif
}

inline shortcut_set shortcuts = available_shortcuts();

} // namespace gr::relaystream::codec
