// SPDX-License-Identifier: GPL-3.0-or-later
// Uses all that 1.2.0 added to the headers.
#include <gnuradio/relaystream/pdu_to_symbol.h>
#include <cassert>

int main()
{
    assert(gr::relaystream::pdu_to_symbol::make(255, 256)->counters().count("sent"));
}
