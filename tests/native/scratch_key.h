// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "check.h"
#include "keys/seal.h"

//! A key for tests, from a file that is gone at once.
inline gr::relaystream::keys::key scratch_key()
{
    std::FILE* file = std::tmpfile();
    CHECK(file);
    for (int i = 0; i < 32; ++i)
        std::fputc(i, file);
    std::fflush(file);
    const auto loaded =
        gr::relaystream::keys::key::load("/dev/fd/" + std::to_string(fileno(file)));
    std::fclose(file);
    return loaded;
}
