// SPDX-License-Identifier: GPL-3.0-or-later
#include "keys/seal.h"
#include "message_block.h"
#include <gnuradio/relaystream/seal.h>

namespace gr::relaystream {
namespace blocks {
namespace {

static_assert(seal::overhead == keys::overhead);

class keyed_block : public message_block
{
protected:
    keyed_block(const std::string& key_file, bool optional, bool from_link)
        : d_has_key(!optional || !key_file.empty())
    {
        accept_pdus(from_link);
        message_port_register_out(key().out);
    }

    //! The bytes to send in place of these, if any.
    virtual std::optional<codec::bytes> convert(codec::bytes data) = 0;

    const bool d_has_key;

private:
    bool passes_on() const final { return true; }

    void handle(const pmt::pmt_t& pdu, codec::bytes data) final
    {
        if (!d_has_key || is_marker(pdu, data) || progress_in(pdu, data))
            send(key().out, pdu);
        else if (const auto result = convert(data))
            send(key().out, make_pdu(*result, {}, pmt::car(pdu)));
    }
};

class seal_impl final : public seal, public keyed_block
{
public:
    seal_impl(const std::string& key_file,
              const std::string& label,
              bool encrypt,
              bool optional)
        : gr::block("seal", no_streams(), no_streams()),
          keyed_block(key_file, optional, /*from_link=*/false)
    {
        if (d_has_key)
            d_sealer.emplace(keys::key::load(key_file), label, encrypt);
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        return { { "sealed", d_sealed }, { "malformed", d_malformed } };
    }

private:
    std::optional<codec::bytes> convert(codec::bytes plain) override
    {
        ++d_sealed;
        return d_sealer->seal(plain, wall_clock_now());
    }

    // A file source keeps to the pace of the node behind this block.
    double pace(size_t size) const override
    {
        return const_cast<seal_impl*>(this)->pace_of_next(size + d_has_key * overhead);
    }

    std::optional<keys::sealer> d_sealer;
    int64_t d_sealed = 0;
};

class unseal_impl final : public unseal, public keyed_block
{
public:
    unseal_impl(const std::string& key_file,
                const std::string& label,
                double max_age,
                bool encrypt,
                bool optional,
                const std::string& overhear)
        : gr::block("unseal", no_streams(), no_streams()),
          keyed_block(key_file, optional, /*from_link=*/true)
    {
        require(overhear.empty() || overhear != label,
                "overhear must be another hop's label, not this block's own");
        if (!d_has_key)
            return;
        const keys::key secret = keys::key::load(key_file);
        d_opener.emplace(secret, label, max_age, encrypt);
        if (!overhear.empty())
            d_other_hop.emplace(secret, overhear, encrypt);
    }

    counter_map counters() override
    {
        std::lock_guard lock(d_mutex);
        counter_map all =
            d_opener ? d_opener->counters() : counter_map{ { "opened", 0 } };
        all.insert({ { "overheard", d_overheard }, { "malformed", d_malformed } });
        return all;
    }

private:
    std::optional<codec::bytes> convert(codec::bytes sealed) override
    {
        constexpr int most_in_a_row = 500;
        if (d_other_hop && d_other_hop->open(sealed)) {
            ++d_overheard;
            if (++d_overheard_in_a_row > most_in_a_row)
                d_warn(warnings::mismatched,
                       "only the other hop's packets arrive; check "
                       "that this hop's sender runs and is in range");
            return std::nullopt;
        }
        const auto plain = d_opener->open(sealed, wall_clock_now());
        if (plain)
            d_overheard_in_a_row = 0;
        else
            d_warn(warnings::mismatched, d_opener->last_refusal());
        return plain;
    }

    std::optional<keys::opener> d_opener;
    std::optional<keys::cipher> d_other_hop;
    int64_t d_overheard = 0;
    int64_t d_overheard_in_a_row = 0;
};

} // namespace
} // namespace blocks

seal::sptr seal::make(const std::string& key_file,
                      const std::string& label,
                      bool encrypt,
                      bool optional)
{
    return gnuradio::make_block_sptr<blocks::seal_impl>(key_file, label, encrypt,
                                                        optional);
}

unseal::sptr unseal::make(const std::string& key_file,
                          const std::string& label,
                          double max_age,
                          bool encrypt,
                          bool optional,
                          const std::string& overhear)
{
    return gnuradio::make_block_sptr<blocks::unseal_impl>(key_file, label, max_age,
                                                          encrypt, optional, overhear);
}

} // namespace gr::relaystream
