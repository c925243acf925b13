// SPDX-License-Identifier: GPL-3.0-or-later
// ISA-L does the arithmetic, but for two cases in which its set-up costs more than the
// work: a plain sum, which is all that a code with a = 1 needs, and short symbols.

#include "field.h"
#include <gnuradio/relaystream/plan.h>
#include <isa-l/erasure_code.h>
#include <numeric>
#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace gr::relaystream::codec {
namespace {

// For each coefficient, its products with the 16 low nibbles and then the 16 high ones.
alignas(vector_size) const auto every_table = [] {
    std::array<uint8_t, 256> coefficients;
    std::iota(coefficients.begin(), coefficients.end(), 0);
    std::array<uint8_t, 256 * table_size> tables;
    ec_init_tables(256, 1, coefficients.data(), tables.data());
    return tables;
}();

[[gnu::noinline]] void multiply_by_isal(const product& job, uint8_t* scratch)
{
    uint8_t* table = scratch;
    for (int q = 0; q < job.output_count; ++q)
        for (int i = 0; i < job.input_count; ++i, table += table_size)
            std::memcpy(table, &every_table[job.rows[q][i] * table_size], table_size);
    ec_encode_data(std::max(job.size, vector_size), job.input_count, job.output_count,
                   scratch, const_cast<uint8_t**>(job.inputs), job.outputs);
}

#ifdef __x86_64__

// Adds up Count vectors of Width bytes from each input, starting at byte `at`.
template <int Width, int Count>
[[gnu::always_inline]] inline void sum_step(const product& job, int at)
{
    typedef uint8_t lanes __attribute__((vector_size(Width), aligned(1), may_alias));
    lanes totals[Count];
    for (int v = 0; v < Count; ++v)
        totals[v] = reinterpret_cast<const lanes*>(job.inputs[0] + at)[v];
    for (int i = 1; i < job.input_count; ++i)
        for (int v = 0; v < Count; ++v)
            totals[v] ^= reinterpret_cast<const lanes*>(job.inputs[i] + at)[v];
    lanes* const output = reinterpret_cast<lanes*>(job.outputs[0] + at);
    for (int v = 0; v < Count; ++v)
        output[v] = totals[v];
}

template <int Width>
[[gnu::always_inline]] inline void sum(const product job)
{
    if (job.size <= 16)
        return sum_step<16, 1>(job, 0);
    int at = 0;
    for (; at + 3 * vector_size < job.size; at += 4 * vector_size)
        sum_step<Width, 4 * vector_size / Width>(job, at);
    for (; at < job.size; at += vector_size)
        sum_step<Width, vector_size / Width>(job, at);
}

[[gnu::target("avx2")]] void sum_avx2(const product& job) { sum<32>(job); }
[[gnu::target("avx512bw")]] void sum_avx512(const product& job) { sum<64>(job); }

// Symbols of up to 16 bytes. A register holds an input as low nibbles and then high ones,
// which is the shape of a table, so one shuffle multiplies them.
struct by_shuffle {
    template <int Rows>
    [[gnu::target("avx2")]] static void multiply(const product& job, int first_row)
    {
        const __m256i shifts = _mm256_set_epi64x(4, 4, 0, 0);
        const auto* tables = reinterpret_cast<const __m256i*>(every_table.data());
        const uint8_t* const* rows = job.rows + first_row;
        __m256i sums[Rows] = {};
        for (int i = 0; i < job.input_count; ++i) {
            const __m256i input = _mm256_broadcastsi128_si256(
                _mm_loadu_si128(reinterpret_cast<const __m128i*>(job.inputs[i])));
            const __m256i nibbles =
                _mm256_srlv_epi64(input, shifts) & _mm256_set1_epi8(15);
            for (int q = 0; q < Rows; ++q)
                sums[q] ^= _mm256_shuffle_epi8(tables[rows[q][i]], nibbles);
        }
        for (int q = 0; q < Rows; ++q)
            _mm_storeu_si128(reinterpret_cast<__m128i*>(job.outputs[first_row + q]),
                             _mm256_castsi256_si128(sums[q]) ^
                                 _mm256_extracti128_si256(sums[q], 1));
    }
};

// Multiplication by each coefficient as GFNI's 8 x 8 matrix of bits, the top row first.
const auto every_matrix = [] {
    std::array<uint64_t, 256> matrices{};
    for (int coefficient = 0; coefficient < 256; ++coefficient)
        for (int from = 0; from < 8; ++from)
            for (int to = 0; to < 8; ++to)
                matrices[coefficient] |=
                    uint64_t(gf_mul(coefficient, 1 << from) >> to & 1)
                    << (8 * (7 - to) + from);
    return matrices;
}();

// Symbols of up to 64 bytes.
struct by_matrix {
    template <int Rows>
    [[gnu::target("avx512bw,gfni")]] static void multiply(const product& job,
                                                          int first_row)
    {
        const uint8_t* const* rows = job.rows + first_row;
        __m512i sums[Rows] = {};
        for (int i = 0; i < job.input_count; ++i) {
            const __m512i input = _mm512_loadu_si512(job.inputs[i]);
            for (int q = 0; q < Rows; ++q)
                sums[q] ^= _mm512_gf2p8affine_epi64_epi8(
                    input, _mm512_set1_epi64(every_matrix[rows[q][i]]), 0);
        }
        for (int q = 0; q < Rows; ++q)
            _mm512_storeu_si512(job.outputs[first_row + q], sums[q]);
    }
};

template <typename Kernel>
[[gnu::noinline]] void multiply_short(const product& job)
{
    constexpr void (*kernels[])(const product&, int) = {
        Kernel::template multiply<1>, Kernel::template multiply<2>,
        Kernel::template multiply<3>, Kernel::template multiply<4>,
        Kernel::template multiply<5>, Kernel::template multiply<6>,
    };
    constexpr int most = std::size(kernels);
    if (job.output_count <= most)
        return kernels[job.output_count - 1](job, 0);
    for (int q = 0; q < job.output_count; q += most)
        kernels[std::min(job.output_count - q, most) - 1](job, q);
}

#endif

} // namespace

instruction_set best_instruction_set()
{
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("gfni"))
        return instruction_set::avx512_gfni;
    if (__builtin_cpu_supports("avx2"))
        return instruction_set::avx2;
#endif
    return instruction_set::plain;
}

void multiply(const product& job,
              uint8_t* scratch,
              [[maybe_unused]] instruction_set available)
{
#ifdef __x86_64__
    if (available != instruction_set::plain) {
        const bool wide = available == instruction_set::avx512_gfni;
        if (job.plain_sum)
            return wide ? sum_avx512(job) : sum_avx2(job);
        if (job.size <= 16)
            return multiply_short<by_shuffle>(job);
        if (job.size <= 64 && wide)
            return multiply_short<by_matrix>(job);
    }
#endif
    multiply_by_isal(job, scratch);
}

} // namespace gr::relaystream::codec
