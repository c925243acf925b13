# SPDX-License-Identifier: GPL-3.0-or-later
"""Design and verify a plan for every parameter set, and report each scheme's share of the bound.

    ./run python bench/rates.py             every set with b1, b2 <= 6 and T <= 20
    ./run python bench/rates.py rates.csv   the rows of a table

The table needs the columns a1, b1, a2, b2 and T. If it has bound, sde or layered, as fractions,
the first two must be met exactly (sde 0 means no code) and the last at least. message_wise is a
ceiling. The exit status is 1 if any row fails.
"""

import argparse
import csv
import sys
from fractions import Fraction
from itertools import product
from statistics import fmean

from gnuradio import relaystream as rs
from gnuradio.relaystream.codes import SCHEMES
from gnuradio.relaystream.textio.files import read_text
from tqdm import tqdm

NAMES = ("a1", "b1", "a2", "b2", "T")


def every_set():
    channels = [(a, b) for b in range(1, 7) for a in range(1, b + 1)]
    return [
        dict(zip(NAMES, (a1, b1, a2, b2, T), strict=True))
        for (a1, b1), (a2, b2) in product(channels, repeat=2)
        for T in range(b1 + b2, 21)
    ]


def read_table(path):
    table = csv.DictReader(read_text(path, 2**26).splitlines())
    if missing := [name for name in NAMES if name not in (table.fieldnames or ())]:
        raise ValueError(f"{path}: no column {', '.join(missing)} in a comma-separated header")
    if not (rows := list(table)):
        raise ValueError(f"{path}: no rows")
    return rows


def check(row, verify):
    """Return each scheme's share of the bound, and what is wrong with the row."""
    network = [int(row[name] or "") for name in NAMES]
    bound, rates, faults = rs.bound(*network), {}, []
    for scheme in SCHEMES:
        try:
            plan = rs.design(*network, scheme)
        except ValueError:
            if scheme != "sde":
                raise
            rates[scheme] = Fraction(0)
            continue
        rates[scheme] = plan.rate
        if verify and not (verdict := rs.verify(plan)):
            faults.append(f"{scheme} is {verdict.status}: {verdict.reason}")
    if not max(rates.values()) == rates["layered"] <= bound:
        faults.append("layered is below another scheme or above the bound")
    for column, ours, holds in (
        ("bound", bound, Fraction.__eq__),
        ("sde", rates["sde"], Fraction.__eq__),
        ("layered", rates["layered"], Fraction.__ge__),
        ("message_wise", rates["message-wise"], Fraction.__le__),
    ):
        if row.get(column) and not holds(ours, Fraction(row[column])):
            faults.append(f"{column} is {ours}, but the table has {row[column]}")
    return {scheme: rate / bound for scheme, rate in rates.items()}, faults


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("table", nargs="?", help="a CSV file")
    parser.add_argument("--no-verify", action="store_true", help="only design")
    args = parser.parse_args()
    shares, failed = [], 0
    try:
        for row in tqdm(read_table(args.table) if args.table else every_set(), disable=None):
            share, faults = check(row, not args.no_verify)
            shares.append(share)
            failed += bool(faults)
            for fault in faults:
                tqdm.write(f"{' '.join(str(row[name]) for name in NAMES)}: {fault}")
    except (OSError, ValueError) as error:
        parser.exit(2, f"after {len(shares)} rows: {error}\n")
    print(f"{'scheme':14}{'mean share':>12}{'worst':>9}{'at the bound':>14}{'no code':>9}")
    for scheme in SCHEMES:
        values = [share[scheme] for share in shares]
        print(
            f"{scheme:14}{fmean(values):12.2%}{float(min(values)):9.1%}"
            f"{values.count(1):14}{values.count(0):9}"
        )
    print(f"{len(shares)} sets, {failed} failed{', not verified' if args.no_verify else ''}")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
