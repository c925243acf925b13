# SPDX-License-Identifier: GPL-3.0-or-later
"""What the cells, column names and comments of a trace file mean."""

import re
from decimal import Decimal

from .result import Flags, Options


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_LOST = _set(
    "lost loss losses erased erasure erasures drop drops dropped miss missed missing "
    "err error errors fail failed failure bad corrupt corrupted timeout nack"
)
_RECEIVED = _set(
    "received receive reception recv recvd rcvd rx rxd ok okay success successful succeeded "
    "delivered delivery ack acked good valid arrived pass passed decoded"
)
_NEGATION = _set("not no non un never without")
_FILLER = _set(
    "is was has packet packets pkt pkts frame frames msg message crc fcs flag bit status "
    "hop link indicator bool"
)
_SENDER = (
    "node device dev devaddr deveui src source sender ssrc mote station camera stream flow sensor"
)
_DELAY = "rtt delay latency trip ping"
# For each kind of column: words of which its name has one, and the only others that it may have.
_KINDS = {
    "sequence": ("seq seqs sequence seqno seqnr seqn seqnum seqid sequencenumber sn psn fcnt", ""),
    "index": ("slot index idx packet pkt frame counter", "no nr num number id"),
    "total": (
        "packets pkts frames datagrams sent total expected received recv rcvd",
        "count num n tx rx pkt packet sum",
    ),
    "packets": ("packets pkts pkt datagrams", ""),
    "interval": ("second minute interval", "s"),
    "sender": (_SENDER, ""),
    "delay": (_DELAY, ""),
    "measurement": (f"{_DELAY} ms us jitter rssi snr dbm", ""),
}
_ADDRESS = _set(f"{_SENDER} no nr num number id addr address ip mac eui name port index")

# A spreadsheet writes TRUE and FALSE in its user's language.
_TRUE = _set("true t yes y wahr vrai verdadero vero verdadeiro waar")
_FALSE = _set("false f no n falsch faux falso onwaar")

_DECIMAL = re.compile(r"[+-]?[0-9]+(?:[.,][0-9]*)?(?:[eE][+-]?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:[,'\u2019\u00a0\u202f][0-9]{3})+")
_HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]+")
_LEGEND = re.compile(
    r"(?<![\w.=])(0|1|true|false)\s*(?:=+>?|->|means|marks|if)\s*((?:[a-z]+[ _]?){1,4})"
)
_REVERSED_LEGEND = re.compile(r"([a-z]+)\s*=\s*([01])(?![\w.])")


def clean(cell: str) -> str:
    """The cell without the spaces and quotes around it."""
    return cell.strip().strip("\"'").strip()


def number(cell: str) -> Decimal | None:
    """The number in a cell, with a decimal point or comma, or in hexadecimal."""
    cell = clean(cell)
    if len(cell) > 40:
        return None
    if _HEXADECIMAL.fullmatch(cell):
        return Decimal(int(cell, 16))
    return Decimal(cell.replace(",", ".")) if _DECIMAL.fullmatch(cell) else None


def whole_number(cell: str) -> int | None:
    """The integer in a cell, which may have separators between its thousands."""
    text = clean(cell)
    value = number(re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text)
    return int(value) if value is not None and value == int(value) else None


def flag(cell: str) -> int | None:
    """0 or 1 for a cell that is a number or a truth value of that size."""
    word = clean(cell).lower()
    if word in _TRUE or word in _FALSE:
        return int(word in _TRUE)
    return int(value == 1) if (value := number(word)) in (0, 1) else None


def fate(cell: str) -> int | None:
    """1 for a cell that says 'lost' in a word, 0 for one that says 'received'."""
    word = clean(cell).lower()
    return 1 if word in _LOST else 0 if word in _RECEIVED else None


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a truth value or a run of zeros and ones."""
    text = clean(cell)
    known = (parse(text) is not None for parse in (flag, number, whole_number))
    return bool(text) and (not text.strip("01") or any(known))


def split(name: str) -> list[str]:
    """The words of a name, in lower case, without what stands in brackets."""
    name = re.sub(r"\(.*?\)|\[.*?\]", " ", name[:200])
    return re.findall(r"[^\W\d_]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower())


def polarity(name: str, *, strict: bool = False) -> str | None:
    """What a 1 means under this column name: 'lost', 'received', or None if it does not say.

    With `strict` every word must be known, so that 'rx_antenna' does not pass for 'rx'.
    """
    words = split(name)
    if strict and not set(words) <= _LOST | _RECEIVED | _NEGATION | _FILLER:
        return None
    # The last telling word decides: 'rx_error' is an error, 'error_free' is not.
    telling = [i for i, word in enumerate(words) if word in _LOST or word in _RECEIVED]
    if not telling:
        return None
    last = telling[-1]
    negated = bool(_NEGATION.intersection(words[:last])) or "free" in words[last:]
    return "lost" if (words[last] in _LOST) != negated else "received"


def legends(text: str) -> dict[str, str]:
    """What notes such as '0 means received' say that a 1 means, by the phrase that says it."""
    text = re.sub(r"(?:failed|failure|unable) to", "not", text.lower())
    pairs = [(flag(digit), phrase) for digit, phrase in _LEGEND.findall(text)]
    # 'lost=0' alone is more likely a total than a legend.
    turned = [(flag(digit), word) for word, digit in _REVERSED_LEGEND.findall(text)]
    if not pairs and {digit for digit, word in turned if polarity(word)} == {0, 1}:
        pairs = turned
    return {
        f"{digit} = {phrase}": "lost" if (meaning == "lost") == bool(digit) else "received"
        for digit, phrase in pairs
        if (meaning := polarity(phrase))
    }


def as_losses(
    flags: Flags, options: Options, name: str = "", notes: str = ""
) -> tuple[Flags, str, list[str]]:
    """The flags with 1 for lost, a phrase on what 1 meant, and any doubt about that.

    The option decides, else a legend in the name or the notes, else the name.
    """
    stated = legends(name) or legends(notes)
    named, doubt = polarity(name, strict=bool(stated)), ""
    if options.one_means:
        meaning, reason = options.one_means, "as asked"
    elif len({*stated.values(), named} - {None}) > 1:
        raise ValueError("the file says both that 1 is lost and received; give --one-means")
    elif stated:
        meaning, reason = next(iter(stated.values())), "as the file says"
        # A legend that says more than 'lost' or 'not received' may be misread.
        plain = _FILLER | _set("not the it a and")
        if not named and all(len(set(split(legend)) - plain) > 1 for legend in stated):
            doubt = f"the legend is free prose, from which 1 was read as {meaning}"
    else:
        meaning = named or "lost"
        reason = "from its name" if named else "by default; --one-means changes it"
        share = (flags == (meaning == "lost")).mean()
        fates = {fate(word) for line in notes.split("\n") for word in split(line)}
        if not named and fates - {None} == {0}:
            doubt = "the heading speaks of packets received, but 1 was read as lost"
        elif share > 0.5 and len(flags) >= 4 and not polarity(name, strict=True):
            doubt = f"{share:.0%} of the slots are lost if 1 means {meaning}"
    doubts = [f"{doubt}; confirm or change that with --one-means"] * bool(doubt)
    return flags ^ (meaning == "received"), f"1 = {meaning} ({reason})", doubts


def names(kind: str, name: str) -> bool:
    """Whether a column name says that the column is of a kind in `_KINDS`."""
    words, (telling, others) = split(name), map(_set, _KINDS[kind])
    words = ["fcnt"] if words == ["f", "cnt"] else words
    if not telling.intersection(words) or (others and set(words) - telling - others):
        return False
    return kind != "sender" or words[-1] in _ADDRESS


def is_known_name(name: str) -> bool:
    """Whether a cell is a column name that tells the reader something."""
    return names("sequence", name) or polarity(name, strict=True) is not None
