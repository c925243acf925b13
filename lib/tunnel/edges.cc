// SPDX-License-Identifier: GPL-3.0-or-later
#include "edges.h"
#include "wire/metadata.h"
#include <sys/epoll.h>
#include <map>

namespace gr::relaystream::tunnel {
namespace {

// A datagram names its client in its metadata: the source's stream, and the client's
// number in it. The first client's datagrams go without, since most links have no other.
constexpr std::string_view client_key = "c";

uint64_t first_client(uint32_t stream) { return uint64_t{ stream } << 32; }

std::vector<uint8_t> tag_for(uint64_t client)
{
    std::vector<uint8_t> tag;
    codec::append_entry(tag, { client_key, client });
    return tag;
}

uint64_t client_in(bytes metadata, uint32_t stream)
{
    while (const auto entry = codec::take_entry(metadata))
        if (entry->key == client_key && std::holds_alternative<uint64_t>(entry->value))
            return std::get<uint64_t>(entry->value);
    return first_client(stream);
}

//! What both UDP edges share: a bounded table of clients, and the sending.
class udp_edge : public edge
{
public:
    explicit udp_edge(warning_sink warn) : d_warn(std::move(warn)) {}

    counter_map counters() const override
    {
        return { { "clients", d_clients.size() },
                 { "evicted", d_evicted },
                 { "received", d_received },
                 { "sent", d_sent },
                 { "failed", d_failed } };
    }

protected:
    struct client {
        std::vector<uint8_t> tag;
        double last_active = 0;
        route from;                   // at the source
        std::unique_ptr<port> socket; // at the destination
    };

    virtual void forget(const client& /*old*/) {}

    client& admit(uint64_t id, double now)
    {
        if (d_clients.size() == max_clients) {
            const auto old = std::min_element(
                d_clients.begin(), d_clients.end(), [](auto& one, auto& other) {
                    return one.second.last_active < other.second.last_active;
                });
            if (now - old->second.last_active < 5)
                d_warn(text("more than ", max_clients,
                            " clients are active, and the least "
                            "active has lost its replies (counter evicted)"));
            forget(old->second);
            d_clients.erase(old);
            ++d_evicted;
        }
        client& added = d_clients[id];
        added.tag = tag_for(id);
        added.last_active = now;
        return added;
    }

    void send(port& socket, bytes data, const route& to)
    {
        const int error = socket.send(data, to);
        ++(error ? d_failed : d_sent);
        if (error)
            d_warn(text("cannot send to the application: ", std::strerror(error)));
    }

    warning_sink d_warn;
    std::map<uint64_t, client> d_clients;
    int64_t d_received = 0;
    int64_t d_failed = 0;

private:
    int64_t d_evicted = 0;
    int64_t d_sent = 0;
};

class client_edge final : public udp_edge
{
public:
    client_edge(std::unique_ptr<port> socket, uint32_t stream, warning_sink warn)
        : udp_edge(std::move(warn)),
          d_port(std::move(socket)),
          d_stream(stream)
    {
    }

    int descriptor() const override { return d_port->descriptor(); }

    void read(inbox& room, double now, const datagram_sink& take) override
    {
        d_port->read(room, [&](bytes data, const route& from) {
            auto known = d_ids.find(from.name());
            if (known == d_ids.end()) {
                const uint64_t id = first_client(d_stream) | d_admitted++;
                admit(id, now);
                known = d_ids.emplace(from.name(), id).first;
            }
            client& sender = d_clients[known->second];
            sender.from = from;
            sender.last_active = now;
            ++d_received;
            const bool tagged = known->second != first_client(d_stream);
            take({ data, { sender.tag.data(), tagged ? sender.tag.size() : 0 } });
        });
    }

    // A reply to a client of this source's last run finds nobody.
    void deliver(const adaptive::delivery& whole, double now) override
    {
        const auto known = d_clients.find(client_in(whole.metadata, d_stream));
        if (known == d_clients.end()) {
            ++d_failed;
            return;
        }
        known->second.last_active = now;
        send(*d_port, *whole.payload, known->second.from);
    }

    counter_map counters() const override
    {
        counter_map all = udp_edge::counters();
        all["kernel_dropped"] = d_port->kernel_drops();
        return all;
    }

private:
    void forget(const client& old) override { d_ids.erase(std::string(old.from.name())); }

    const std::unique_ptr<port> d_port;
    const uint32_t d_stream;
    uint32_t d_admitted = 0;
    std::map<std::string, uint64_t, std::less<>> d_ids; // by address
};

class server_edge final : public udp_edge
{
public:
    server_edge(const address& server, warning_sink warn)
        : udp_edge(std::move(warn)),
          d_server(port::resolve_peer(server)),
          d_ready(epoll_create1(EPOLL_CLOEXEC))
    {
        require(d_ready >= 0, "cannot wait for replies: ", std::strerror(errno));
    }
    ~server_edge() override { ::close(d_ready); }

    int descriptor() const override { return d_ready; }

    void read(inbox& room, double now, const datagram_sink& take) override
    {
        epoll_event events[max_clients];
        const int count = epoll_wait(d_ready, events, max_clients, 0);
        for (int i = 0; i < count; ++i) {
            client& owner = d_clients.at(events[i].data.u64);
            owner.socket->read(room, [&](bytes data, const route&) {
                owner.last_active = now;
                ++d_received;
                take({ data, { owner.tag.data(), owner.tag.size() } });
            });
        }
    }

    void deliver(const adaptive::delivery& whole, double now) override
    {
        const uint64_t id = client_in(whole.metadata, whole.stream);
        if (!d_clients.count(id) && !open(id, now))
            return;
        client& sender = d_clients[id];
        sender.last_active = now;
        send(*sender.socket, *whole.payload, *sender.socket->peer());
    }

private:
    bool open(uint64_t id, double now)
    try {
        auto socket = port::towards(d_server);
        epoll_event wanted{};
        wanted.events = EPOLLIN;
        wanted.data.u64 = id;
        epoll_ctl(d_ready, EPOLL_CTL_ADD, socket->descriptor(), &wanted);
        admit(id, now).socket = std::move(socket);
        return true;
    } catch (const std::invalid_argument& error) {
        ++d_failed;
        d_warn(error.what());
        return false;
    }

    const endpoint d_server;
    const int d_ready;
};

class tun_edge final : public edge
{
public:
    tun_edge(int descriptor, warning_sink warn)
        : d_device(descriptor),
          d_warn(std::move(warn))
    {
    }

    int descriptor() const override { return d_device; }

    void read(inbox& room, double /*now*/, const datagram_sink& take) override
    {
        for (int i = 0; i < 64; ++i) {
            const ssize_t size = ::read(d_device, room.memory.data(), inbox::largest);
            if (size < 0 && errno != EAGAIN && errno != EINTR)
                throw std::runtime_error("the TUN device has gone");
            if (size < 0)
                return;
            ++d_received;
            take({ { room.memory.data(), size_t(size) }, {} });
        }
    }

    void deliver(const adaptive::delivery& whole, double /*now*/) override
    {
        const bool written =
            ::write(d_device, whole.payload->data, whole.payload->size) >= 0;
        ++(written ? d_sent : d_failed);
        if (!written)
            d_warn(errno == EINVAL ? "a datagram is no IP packet: give --tun at both ends"
                                   : "the TUN device takes no packets: is it up?");
    }

    counter_map counters() const override
    {
        return { { "received", d_received }, { "sent", d_sent }, { "failed", d_failed } };
    }

private:
    const int d_device;
    warning_sink d_warn;
    int64_t d_received = 0;
    int64_t d_sent = 0;
    int64_t d_failed = 0;
};

} // namespace

std::unique_ptr<edge>
make_client_edge(std::unique_ptr<port> socket, uint32_t stream, warning_sink warn)
{
    return std::make_unique<client_edge>(std::move(socket), stream, std::move(warn));
}

std::unique_ptr<edge> make_server_edge(const address& server, warning_sink warn)
{
    return std::make_unique<server_edge>(server, std::move(warn));
}

std::unique_ptr<edge> make_tun_edge(int descriptor, warning_sink warn)
{
    return std::make_unique<tun_edge>(descriptor, std::move(warn));
}

} // namespace gr::relaystream::tunnel
