# SPDX-License-Identifier: GPL-3.0-or-later
"""Lab 8: repair ahead, or ask again. The handout is docs/labs/8-round-trip.md."""

from dataclasses import replace

from gnuradio.relaystream.simulation import Link, simulate_adaptive, traffic

DEADLINE_MS = 100
ROUND_TRIPS_MS = (10, 30, 60, 90, 120, 200)
DATAGRAMS = traffic("steady", seconds=60, bit_rate=1e6)


def row(name: str, link: Link, coded: bool = True) -> None:
    result = simulate_adaptive([link], DATAGRAMS, DEADLINE_MS / 1000, coded=coded)
    delay = f"{1000 * result.delay(99):.0f} ms"
    print(f"  {name:>10}  {result.loss():6.2%}  {result.overhead():5.2f}  {delay:>9}")


def table(link: Link) -> None:
    print("  round trip    lost  bytes  99% delay")
    for round_trip in ROUND_TRIPS_MS:
        row(f"{round_trip} ms", replace(link, delay=round_trip / 2000))
    row("no reports", replace(link, one_way=True))
    row("uncoded", link, coded=False)


def main() -> None:
    print(f"One hop, {len(DATAGRAMS):,} datagrams, and a deadline of {DEADLINE_MS} ms\n")
    print("A. 5% of the packets are lost, independently\n")
    table(Link(loss=0.05))
    print("\nB. Fades of 30 ms on average fill 5% of the time\n")
    table(Link(fade_share=0.05, fade_time=0.03))


if __name__ == "__main__":
    main()
