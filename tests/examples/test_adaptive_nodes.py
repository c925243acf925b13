"""`relaystream node --deadline-ms`: replies, clients, addresses, keys and JSON, on loopback."""

import contextlib
import json
import os
import random
import re
import select
import subprocess

import namespace_support
import pytest
from example_support import NODE, PATIENCE, Node, bound_socket
from gnuradio import relaystream as rs
from gnuradio.relaystream.cli import main

HERE = "127.0.0.1"
SLOTTED = "--scheme sliding --rate 2/3 --bit-rate 1M --deadline-ms 2000"
ADAPTIVE = "--deadline-ms 2000"  # so that a busy machine makes no loss


@pytest.fixture
def stack():
    with contextlib.ExitStack() as opened:
        yield opened


@pytest.fixture
def new_socket(stack):
    def make(host=HERE):
        made = stack.enter_context(bound_socket(host))
        made.settimeout(PATIENCE)
        return made

    return make


@pytest.fixture
def start(stack):
    def node(words, send_port, listen_port=0, **options):
        running = Node(words, listen_port=listen_port, send_port=send_port, **options)
        stack.enter_context(running).wait_for("is up")
        running.port = int(re.search(r"is up: \S+:(\d+)", running.output)[1])
        return running

    return node


@pytest.fixture
def key(tmp_path):
    def make(name="key"):
        (tmp_path / name).write_bytes(os.urandom(32))
        (tmp_path / name).chmod(0o600)
        return tmp_path / name

    return make


def port_of(one):
    return one.getsockname()[1]


def chain(start, server, relays=1, words=ADAPTIVE, loss=0, **options):
    """The nodes from the source on."""
    nodes = [start(f"destination {words}", port_of(server), **options)]
    for seed, role in enumerate(["relay"] * relays + ["source"]):
        nodes.insert(0, start(f"{role} {words}", nodes[0].port, loss=loss, seed=seed, **options))
    return nodes


def echo(client, server, payload):
    """Returns the address from which the server heard it."""
    client.send(payload)
    heard, address = server.recvfrom(1 << 16)
    server.sendto(heard[::-1], address)
    assert (heard, client.recv(1 << 16)) == (payload, payload[::-1])
    return address


def is_silent(one):
    return not select.select([one], [], [], 0)[0]


@pytest.mark.parametrize("relays, keyed", [(0, False), (1, True), (2, False)])
def test_connected_clients_each_get_their_own_replies(start, new_socket, key, relays, keyed):
    server, clients, rng = new_socket(), [new_socket() for _ in range(5)], random.Random(0)
    nodes = chain(start, server, relays, loss=0.05, **{"key": key()} if keyed else {})
    for client in clients:
        client.connect((HERE, nodes[0].port))
    seen = {
        (number, echo(client, server, rng.randbytes(size)))
        for size in (0, 1316, 65000)
        for number, client in enumerate(clients)
    }
    assert len(seen) == len({address for _, address in seen}) == len(clients)
    assert all(map(is_silent, clients))
    source, *_, destination = (node.stop() for node in nodes)
    assert source["forward"]["resends"] + source["forward"]["repairs"] > 0
    assert (destination["forward"]["delivered"], source["back"]["delivered"]) == (15, 15)


def test_a_client_beyond_the_limit_takes_the_place_of_the_least_active(start, new_socket):
    server, clients = new_socket(), [new_socket() for _ in range(260)]
    source, destination = chain(start, server, 0)
    for client in clients:
        client.connect((HERE, source.port))
        echo(client, server, b"question")
    echo(clients[0], server, b"again")
    for node in source, destination:
        counters = node.stop()["application"]
        assert (counters["clients"], counters["evicted"]) == (256, 5)


def test_a_reply_to_a_client_of_the_last_run_reaches_no_other(start, new_socket):
    server, old, new = new_socket(), new_socket(), new_socket()
    source, destination = chain(start, server, 0)
    old.connect((HERE, source.port))
    address = echo(old, server, b"old")
    source.stop()
    source = start(f"source {ADAPTIVE}", destination.port)
    new.connect((HERE, source.port))
    echo(new, server, b"new")
    server.sendto(b"for the old one", address)
    echo(new, server, b"newer")
    assert source.stop()["application"]["failed"] >= 1


def test_a_node_follows_its_peer_to_a_new_address(start, new_socket):
    server, client, inside = new_socket(), new_socket(), new_socket()
    destination = start(f"destination {ADAPTIVE}", port_of(server))
    client.connect((HERE, start(f"source {ADAPTIVE}", port_of(inside)).port))
    for number in range(3):  # a NAT that forgets its mapping
        outside, source = new_socket(), None
        client.send(bytes([number]))
        while client not in (
            ready := select.select([client, server, inside, outside], [], [], PATIENCE)[0]
        ):
            data, sender = ready[0].recvfrom(2000)
            source = sender if ready[0] is inside else source
            onward = {server: (server, sender), inside: (outside, (HERE, destination.port))}
            through, to = onward.get(ready[0], (inside, source))
            through.sendto(data, to)
        assert client.recv(100) == bytes([number])
    assert destination.stop()["hop_before"]["moves"] == 2


def test_an_address_that_has_not_answered_gets_little_more_than_it_sent(start, new_socket):
    server, stranger = new_socket(), new_socket()
    destination = start(f"destination {ADAPTIVE}", port_of(server), report=0.1)
    (packet,) = rs.codec.AdaptiveSource(2).push(b"x" * 100, 0.0)
    stranger.sendto(packet, (HERE, destination.port))
    address = server.recvfrom(2000)[1]
    for size in [10] * 5 + [1000] * 50:
        server.sendto(bytes(size), address)
    destination.wait_for(r"application: .*received=55")
    assert destination.stop()["hop_before"]["withheld"] >= 50
    answers = []
    while not is_silent(stranger):
        answers.append(stranger.recv(2000))
    assert 0 < sum(len(one) + 28 for one in answers) <= 1.5 * (len(packet) + 28)


@pytest.mark.parametrize("words", [ADAPTIVE, SLOTTED])
def test_with_a_key_nothing_changed_cut_repeated_or_foreign_gets_in(start, new_socket, key, words):
    server, client, tap, stranger, secret = *(new_socket() for _ in range(4)), key()
    node = start(f"destination {words}", port_of(server), key=secret)
    sources = [start(f"source {words}", port_of(tap), **x) for x in ({"key": key("other")}, {})]
    for source in sources:
        client.sendto(b"foreign" * 50, (HERE, source.port))
    foreign = {}
    while len(foreign) < 2:
        data, sender = tap.recvfrom(2000)
        foreign |= {sender: data} if len(data) > 300 else {}
    for source in sources:
        source.stop()
    while not is_silent(tap):
        tap.recv(2000)

    source, refused = start(f"source {words}", port_of(tap), key=secret), 0
    for payload in b"first" * 200, b"second" * 200:
        client.sendto(payload, (HERE, source.port))
        while server not in select.select([server, tap], [], [], PATIENCE)[0]:
            data, sender = tap.recvfrom(2000)
            if sender[1] == node.port:
                stranger.sendto(data, sender)  # reflected
                refused += 1
                continue
            assert payload[:20] not in data and len(data) <= 1500 - 48
            bad = [data[:-1], data[:20] + bytes([data[20] ^ 1]) + data[21:], *foreign.values()]
            for one in bad:
                stranger.sendto(one, (HERE, node.port))
            tap.sendto(data, (HERE, node.port))
            stranger.sendto(data, (HERE, node.port))  # repeated
        assert server.recv(2000) == payload
    counters = node.stop()
    assert is_silent(server) and is_silent(stranger)
    own = counters["forward" if words == ADAPTIVE else "destination"]
    assert [own[x] for x in ("delivered", "streams", "duplicate", "stale", "malformed")] == [
        2,
        1,
        0,
        0,
        0,
    ]
    assert secret.read_bytes().hex() not in node.output + source.output


def test_a_relay_refuses_what_it_has_sealed_itself(start, new_socket, key):
    tap, client, secret = new_socket(), new_socket(), key()
    relay = start(f"relay {ADAPTIVE}", port_of(tap), key=secret, report=0.1)
    client.sendto(b"x" * 500, (HERE, start(f"source {ADAPTIVE}", relay.port, key=secret).port))
    while len(data := tap.recv(2000)) < 500:
        pass
    tap.sendto(data, (HERE, relay.port))
    relay.wait_for(r"hop_before: .*refused=1")
    assert relay.stop()["forward"]["duplicate"] == 0


@pytest.mark.parametrize("words", [ADAPTIVE, SLOTTED])
@pytest.mark.parametrize(
    "ours, theirs, said",
    [("one", "two", "key"), ("one", None, "no key"), (None, "one", "this node has no|sealed")],
)
def test_a_wrong_or_a_missing_key_is_named(start, new_socket, key, words, ours, theirs, said):
    server = new_socket()
    node = start(f"destination {words}", port_of(server), **{"key": key(ours)} if ours else {})
    source = start(f"source {words}", node.port, **{"key": key(theirs)} if theirs else {})
    new_socket().sendto(b"hello", (HERE, source.port))
    node.wait_for(rf"warning.*({said})")
    assert is_silent(server)


def test_a_node_of_the_other_family_is_named(start, new_socket):
    node = start(f"destination {ADAPTIVE}", port_of(new_socket()))
    new_socket().sendto(b"hello", (HERE, start("source", node.port).port))
    node.wait_for("same family")


@pytest.mark.parametrize("words", [ADAPTIVE, SLOTTED])
def test_json_is_one_object_a_line_with_each_hops_figures(start, new_socket, words):
    server, client = new_socket(), new_socket()
    port = start(f"destination {words}", port_of(server)).port
    command = [*NODE, *f"relay {words} --json --listen-port 0 --send-port {port}".split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as relay:
        try:
            up = json.loads(relay.stdout.readline())
            source = start(f"source {words}", int(up["listen"].rpartition(":")[2]))
            for _ in range(3):
                client.sendto(bytes(1000), (HERE, source.port))
                server.recv(2000)
        finally:
            relay.terminate()
        last = [*map(json.loads, relay.stdout)][-1]
    before, onward = last["hops"]
    assert (up["event"], last["event"], before["hop"], before["loss"]) == (
        "up",
        "counters",
        "before",
        0,
    )
    assert 0 < onward["overhead"] < 2 and last["counters"]
    assert (onward["round_trip_ms"] is None) == (words == SLOTTED)


@pytest.mark.parametrize(
    "words, cause",
    [
        ("relay --deadline-ms 100 --grace 5", "--grace is for slotted codes"),
        ("source --bit-rate 1M --deadline-ms 100 --tun rs0", "--tun is for the adaptive code"),
        ("source --deadline-ms 100 --no-encrypt", "needs --key"),
        ("source --deadline-ms 100 --max-frame 40", "--max-frame must be at least 48"),
        ("source --deadline-ms 0.1", "--deadline-ms must be from 1"),
        ("source --deadline-ms 100 --listen-port 0 --key missing", "missing"),
        ("source --tun a-name-that-is-too-long", "1 to 15 bytes"),
    ],
)
def test_bad_options_are_named(words, cause, capsys):
    assert main(["node", *words.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.fixture
def names(stack):
    try:
        return stack.enter_context(namespace_support.network())
    except namespace_support.Unavailable as reason:
        pytest.skip(str(reason))


@pytest.mark.parametrize("host", ["0.0.0.0", "::"])
def test_a_reply_comes_from_the_address_that_was_asked(names, start, new_socket, host):
    with namespace_support.inside(names["a"]):
        namespace_support.run("ip", "link", "set", "lo", "up")
        server, client = new_socket(), new_socket()
        destination = start(f"destination {ADAPTIVE}", port_of(server))
        source = start(f"source {ADAPTIVE}", destination.port, listen_host=host)
    client.connect(("127.0.0.9", source.port))
    echo(client, server, b"hello")
    assert (source.output.count("no key"), destination.output.count("no key")) == (1, 0)


def test_tun_devices_make_an_ip_link_that_either_end_may_use_first(names, stack, key):
    (_, relay), (far, _) = namespace_support.WIRES.values()
    places = {
        "b": f"destination --tun link0 --listen-host {far}",
        "relay": f"relay --listen-host {relay} --send-host {far} --loss 0.05",
        "a": f"source --tun link0 --send-host {relay} --loss 0.05",
    }
    secret = key()
    for place, words in places.items():
        with namespace_support.inside(names[place]):
            node = stack.enter_context(Node(f"{words} {ADAPTIVE}", key=secret))
        node.wait_for("is up")
        assert "warning" not in node.output
    for number, end in enumerate("ab", 1):
        namespace_support.run(
            *f"ip -n {names[end]} address add 10.78.0.{number}/24 dev link0".split()
        )
    with namespace_support.inside(names["b"]):
        pings = namespace_support.run(
            *f"ping -c 40 -i 0.02 -s 3000 -w {PATIENCE:.0f} 10.78.0.1".split()
        )
    assert set(map(int, re.findall(r"bytes from .* icmp_seq=(\d+)", pings))) >= set(range(10, 40))
