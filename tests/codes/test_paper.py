# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's bounds, its example figure, and the engine against the readable reference."""

import doctest
import random
from fractions import Fraction

import numpy as np
import pytest
from code_support import dense_erasures, read_rows, transmit
from gnuradio import relaystream as rs
from gnuradio.relaystream.codes import bounds, verifier
from gnuradio.relaystream.codes.split_deadline import schemes
from gnuradio.relaystream.reference import split_deadline as reference
from rig import PAPER, payloads


@pytest.fixture(scope="module", autouse=True)
def without_compiling():
    """For so few bytes, galois' compiler costs far more than it saves."""
    reference.GF.compile("python-calculate")
    yield
    reference.GF.compile("auto")


def symbols(plan, frames):
    """Return frames as an array indexed by [slot, symbol, byte], with the unsent zeros put back."""
    split = [rs.codec.symbols(plan, frame) for frame in frames]
    size = max(len(symbol) for frame in split for symbol in frame)
    return np.array([[list(s.ljust(size, b"\0")) for s in frame] for frame in split], np.uint8)


def test_bounds_of_the_example():
    assert rs.capacity(1, 2, 5) == Fraction(5, 7)
    assert rs.capacity(1, 3, 6) == Fraction(6, 9)
    assert rs.bound(*PAPER) == Fraction(2, 3)


@pytest.mark.parametrize("scheme", ["sde", "layered"])
def test_the_example_figure_symbol_for_symbol(scheme):
    plan = rs.design(*PAPER, scheme)
    assert (plan.k, plan.n1, plan.n2, plan.rate) == (2, 3, 3, Fraction(2, 3))
    assert plan.delay_profile == ((4, 3), (2, 6))
    assert [(hop.a, hop.b, hop.window) for hop in plan.hops] == [(1, 2, 6), (1, 3, 7)]
    first, second, _ = transmit(plan, payloads(25, (40,)))
    source, relay = symbols(plan, first[:25]), symbols(plan, second[:25])
    m = source[:, :2]
    for i in range(10, 17):
        assert payloads(25, (40,))[i] in m[i].tobytes()
        assert np.array_equal(source[i, 2], m[i - 4, 0] ^ m[i - 2, 1])
    for i in range(12, 21):
        assert np.array_equal(relay[i], [m[i - 4, 0], m[i - 2, 1], m[i - 8, 1] ^ m[i - 7, 0]])


@pytest.mark.parametrize(("burst1", "burst2"), [(9, 12), (10, 12), (10, 14), (11, 13), (12, 16)])
def test_each_symbol_is_recovered_as_early_as_the_figure_shows(burst1, burst2):
    erased1, erased2 = range(burst1, burst1 + 2), range(burst2, burst2 + 3)
    code = reference.RelayCode(*PAPER)
    m = reference.GF.Random((22, 2, 4), low=1, seed=1)
    frames = code.relay(code.source(m), erased1)
    for i in range(15, 22):
        # The relay sent m[i - 8][1] in slot i - 6, and m[i - 7][0] in slot i - 3.
        so_far = code.second.decode(frames[: i + 1], erased2)
        assert np.array_equal(so_far[i - 6, 0], m[i - 8, 1])
        assert np.array_equal(so_far[i - 3, 1], m[i - 7, 0])

    plan, messages = rs.design(*PAPER), payloads(22, (300,))
    first, second, out = transmit(plan, messages, erased1, erased2)
    source, relay = symbols(plan, first), symbols(plan, second)
    for i in range(12, 21):
        assert np.array_equal(relay[i, :2], [source[i - 4, 0], source[i - 2, 1]])
    assert [message.payload for message in out] == messages
    assert max(message.delay for message in out) <= 8


@pytest.mark.parametrize("network", [PAPER, (2, 3, 2, 4, 14), (1, 1, 2, 4, 9), (3, 5, 1, 2, 17)])
def test_the_engines_symbols_equal_the_references(network):
    plan, code = rs.design(*network, "sde"), reference.RelayCode(*network)
    assert plan.delay_profile == tuple(zip(code.t, code.tau, strict=True))
    rng, slots = random.Random(1), 50
    erased1, erased2 = (dense_erasures(hop, slots, rng) for hop in plan.hops)
    first, second, _ = transmit(plan, payloads(slots, (30,)), erased1)
    source = symbols(plan, first[:slots])
    messages = reference.GF(source[:, : plan.k])
    assert np.array_equal(code.source(messages), source)

    def damaged(frames, erased):
        frames = frames.copy()
        frames[[slot for slot in erased if slot < slots]] = 0x55
        return frames

    relayed = code.relay(damaged(code.source(messages), erased1), erased1)
    # The engine lists the message symbols by j, so unflipped.
    order = [*range(plan.k)[::-1], *range(plan.k, plan.n2)]
    assert np.array_equal(symbols(plan, second[:slots]), relayed[:, order])
    decoded = code.destination(damaged(relayed, erased2), erased2)
    assert np.array_equal(decoded, messages[: slots - plan.T])


def test_the_papers_k_is_lowered_where_it_misses_the_deadline():
    plan = rs.design(1, 1, 2, 4, 9, "sde")
    assert plan.k == 2
    assert rs.verify(plan)


def test_sde_gives_the_rate_of_every_row(shared):
    for network, row in read_rows(shared / "rates.csv"):
        assert rs.bound(*network) == Fraction(row["bound"])
        if Fraction(row["sde"]):
            assert rs.design(*network, "sde").rate == Fraction(row["sde"]), network
        else:
            with pytest.raises(ValueError, match="'sde' has no code .* T must be at least"):
                rs.design(*network, "sde")


@pytest.mark.parametrize("module", [bounds, schemes, verifier, reference])
def test_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted and not result.failed
