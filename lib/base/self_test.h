// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::relaystream::codec {

//! Compares the arithmetic with its definition, at every size that takes a path of its
//! own here or in ISA-L. Throws std::runtime_error, which says what was wrong.
void test_arithmetic();

//! Every node calls this. It runs test_arithmetic() until that has passed once.
void require_sound_arithmetic();

} // namespace gr::relaystream::codec
