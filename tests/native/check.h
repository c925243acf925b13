// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdio>
#include <cstdlib>

#define CHECK(condition)                                                                 \
    ((condition)                                                                         \
         ? void()                                                                        \
         : (std::fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), \
            std::abort()))
