// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Makes this processor look as if it had nothing newer than AVX2, so that one machine can
// time both. ISA-L chooses its code by the CPUID instruction at its first call. Linux can
// turn that instruction into a signal, whose handler then gives an edited answer.

#ifdef __x86_64__
#include <asm/prctl.h>
#include <cpuid.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <csignal>

inline bool allow_cpuid(bool allowed)
{
    return syscall(SYS_arch_prctl, ARCH_SET_CPUID, allowed) == 0;
}

inline void answer_cpuid(int, siginfo_t* fault, void* context)
{
    if (fault->si_code != SI_KERNEL) { // a real crash, which now happens again
        std::signal(SIGSEGV, SIG_DFL);
        return;
    }
    greg_t* const registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
    const unsigned leaf = registers[REG_RAX];
    unsigned a, b, c, d;
    allow_cpuid(true);
    __cpuid_count(leaf, registers[REG_RCX], a, b, c, d);
    allow_cpuid(false);
    if (leaf == 7) {
        b &= bit_AVX2 | bit_BMI | bit_BMI2;
        c = d = 0;
    }
    registers[REG_RAX] = a;
    registers[REG_RBX] = b;
    registers[REG_RCX] = c;
    registers[REG_RDX] = d;
    registers[REG_RIP] += 2;
}

//! Call it before ISA-L is first used. Returns false if this machine cannot do it.
inline bool hide_all_beyond_avx2()
{
    struct sigaction action = {};
    action.sa_sigaction = answer_cpuid;
    action.sa_flags = SA_SIGINFO;
    return __builtin_cpu_supports("avx2") && sigaction(SIGSEGV, &action, nullptr) == 0 &&
           allow_cpuid(false);
}
#else
inline bool hide_all_beyond_avx2() { return false; }
#endif
