// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/relaystream/erasure_channel.h>

int main()
{
    using namespace gr::relaystream;
    return erasure_channel::make(*make_trace({ 0 }))->counters().at("passed");
}
