// SPDX-License-Identifier: GPL-3.0-or-later
// Times the three nodes against the bare work that ISA-L needs for the same plan.
// speed.py runs it. Usage: speed PAYLOAD_SIZE none|dense [SLOTS_BEFORE]
// For each plan it prints nanoseconds a message: the baseline's and the nodes', then the
// nodes' without each shortcut. With RELAYSTREAM_AVX2_ONLY set, it uses nothing newer.

#include "avx2_only.h"
#include "base/field.h"
#include "nodes/destination.h"
#include "nodes/relay.h"
#include "nodes/source.h"
#include "support.h"
#include <gnuradio/relaystream/erasure_model.h>
#include <isa-l/erasure_code.h>
#include <ctime>
#include <random>

using namespace gr::relaystream;

namespace {

// One encode a hop (a call for each layer), two CRC passes and four copies of the
// payload, on aligned symbols of at least one vector, in memory that stays in the nearest
// cache. An end-to-end plan is encoded once; its patches and recovery are not counted.
class baseline
{
public:
    baseline(const plan& code, codec::bytes payload)
        : d_payload(payload),
          d_size(
              std::max(codec::symbol_size(payload.size, code.k()), codec::vector_size)),
          d_stride(codec::whole_vectors(d_size)),
          d_message((code.end_to_end ? code.T + 1 : 1) * code.k() * d_stride),
          d_copy(code.k() * d_stride),
          d_parities(max_layer_symbols * d_stride)
    {
        for (const hop& link : code.hops)
            for (const layer& block : link.layers)
                add_call(block.symbols, block.parity);
        if (!code.end_to_end)
            return;
        std::map<std::vector<int>, std::vector<std::vector<int>>> rows_by_inputs;
        for (const auto& parity : code.end_to_end->parities) {
            std::vector<int> inputs, row;
            for (const term& one : parity) {
                inputs.push_back(one.age * code.k() + one.symbol);
                row.push_back(one.coefficient);
            }
            rows_by_inputs[inputs].push_back(row);
        }
        for (const auto& [inputs, rows] : rows_by_inputs)
            add_call(inputs, rows);
    }

    void step()
    {
        copy(d_message.data(), d_payload.data);
        d_crc ^= codec::crc32c(0, d_message.data(), d_payload.size);
        for (call& one : d_calls)
            ec_encode_data(d_size, one.inputs.size(), one.outputs.size(),
                           one.tables.data(), one.inputs.data(), one.outputs.data());
        copy(d_copy.data(), d_message.data());
        copy(d_message.data(), d_copy.data());
        copy(d_copy.data(), d_message.data());
        d_crc ^= codec::crc32c(0, d_copy.data(), d_payload.size);
    }

private:
    struct call {
        std::vector<uint8_t> tables;
        std::vector<uint8_t*> inputs;
        std::vector<uint8_t*> outputs;
    };

    void add_call(const std::vector<int>& inputs,
                  const std::vector<std::vector<int>>& rows)
    {
        call& one = d_calls.emplace_back();
        std::vector<uint8_t> matrix;
        for (const auto& row : rows) {
            matrix.insert(matrix.end(), row.begin(), row.end());
            one.outputs.push_back(d_parities.data() + one.outputs.size() * d_stride);
        }
        for (int j : inputs)
            one.inputs.push_back(d_message.data() + j * d_stride);
        one.tables.resize(codec::matrix::table_size(1, matrix.size()));
        ec_init_tables(inputs.size(), rows.size(), matrix.data(), one.tables.data());
    }

    void copy(uint8_t* to, const uint8_t* from) const
    {
        std::memcpy(to, from, d_payload.size);
        asm volatile("" ::: "memory"); // so that no copy is optimised away
    }

    codec::bytes d_payload;
    int d_size;
    size_t d_stride;
    codec::buffer d_message, d_copy, d_parities;
    std::vector<call> d_calls;
    uint32_t d_crc = 0;
};

class chain
{
public:
    chain(const plan& code, codec::bytes payload, bool dense)
        : d_payload(payload),
          d_source(code, mtu()),
          d_relay(codec::make_relay(
              code,
              mtu(),
              {},
              [this](codec::bytes wire) { cross(1, wire, d_destination); })),
          d_destination(code, mtu(), {}, [](const codec::delivery&) {})
    {
        for (int u = 0; u < 2; ++u) {
            const auto model = code.end_to_end
                                   ? make_independent(0.05, u)
                                   : make_dcsw(code.hops[u].a, code.hops[u].b,
                                               testing::window_of(code, u), 0, u, true);
            // The pattern repeats, so it ends with a clean window.
            for (size_t i = 0; i < period; ++i)
                d_erased[u].push_back(dense && i + code.T < period && model->next());
        }
    }

    void step() { cross(0, d_source.push(d_payload), *d_relay); }

    void check(int64_t steps, double share) const
    {
        CHECK(d_destination.counters()["delivered"] >= share * steps - max_deadline);
    }

private:
    static constexpr size_t period = 1 << 16;

    int mtu() const { return std::max<int>(default_mtu, d_payload.size); }

    void cross(int u, codec::bytes wire, codec::receiver& to)
    {
        if (d_erased[u][d_frames[u]++ % period])
            to.push_erasure();
        else
            to.push(wire);
    }

    codec::bytes d_payload;
    codec::source d_source;
    std::unique_ptr<codec::relay> d_relay;
    codec::destination d_destination;
    std::vector<uint8_t> d_erased[2];
    size_t d_frames[2] = {};
};

constexpr int batch = 2000;
constexpr int rounds = 101;

// Processor time, so that another program's turn does not count.
double nanoseconds_now()
{
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e9 * now.tv_sec + now.tv_nsec;
}

template <typename Work>
double nanoseconds(Work& work)
{
    const double start = nanoseconds_now();
    for (int i = 0; i < batch; ++i)
        work.step();
    return (nanoseconds_now() - start) / batch;
}

double median(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
}

} // namespace

int main(int argc, char** argv)
{
    CHECK(argc >= 3);
    if (std::getenv("RELAYSTREAM_AVX2_ONLY") && !hide_all_beyond_avx2())
        return 3;
    std::vector<uint8_t> payload(std::atoi(argv[1]));
    std::generate(payload.begin(), payload.end(), std::mt19937());
    const int64_t before = argc > 3 ? std::atoll(argv[3]) : 0;
    for (const plan& code : testing::read_plans()) {
        baseline bare(code, { payload.data(), payload.size() });
        chain nodes(code, { payload.data(), payload.size() },
                    std::string(argv[2]) == "dense");
        for (int64_t i = 0; i < before; ++i)
            nodes.step();
        const codec::shortcut_set all = codec::available_shortcuts();
        const codec::shortcut_set variants[] = { all,
                                                 { false, all.header_crc },
                                                 { all.plain_sum, false } };
        // In turns, so that all see the same machine.
        std::vector<double> times[1 + std::size(variants)];
        for (int round = 0; round < rounds; ++round) {
            times[0].push_back(nanoseconds(bare));
            for (size_t i = 0; i < std::size(variants); ++i) {
                codec::shortcuts = variants[i];
                times[1 + i].push_back(nanoseconds(nodes));
            }
        }
        codec::shortcuts = all;
        nodes.check(before + batch * rounds * std::size(variants),
                    code.end_to_end ? 0.95 : 1);
        for (const auto& column : times)
            std::printf("%.1f ", median(column));
        std::printf("\n");
    }
}
