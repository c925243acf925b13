# SPDX-License-Identifier: GPL-3.0-or-later
"""What the cells, column names and comments of a trace file mean."""

import re
from decimal import Decimal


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
_SEQUENCE = _set("seq seqs sequence seqno seqnr seqn seqnum seqid sequencenumber sn psn fcnt")
_INDEX = _set("slot index idx packet pkt frame counter")
_NUMBERING = _set("no nr num number id")
_SENDER = _set(
    "node device dev devaddr deveui src source sender ssrc mote station camera stream flow sensor"
)
_ADDRESS = _SENDER | _NUMBERING | _set("addr address ip mac eui name port index")
_TOTAL = _set("packets pkts frames datagrams sent total expected received")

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
    value = number(word)
    return int(value) if value is not None and value in (0, 1) else None


def fate(cell: str) -> int | None:
    """1 for a cell that says 'lost' in a word, 0 for one that says 'received'."""
    word = clean(cell).lower()
    return 1 if word in _LOST else 0 if word in _RECEIVED else None


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a truth value or a run of zeros and ones."""
    text = clean(cell)
    if text and not text.strip("01"):
        return True
    return flag(text) is not None or number(text) is not None or whole_number(text) is not None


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


def is_prose(legend: str) -> bool:
    """Whether a legend says more than 'lost' or 'not received', so that it may be misread."""
    return len(set(split(legend)) - _FILLER - {"not", "the", "it", "a", "and"}) > 1


def names_sequence(name: str) -> bool:
    """Whether a column name says 'sequence number'."""
    words = split(name)
    return bool(_SEQUENCE.intersection(words)) or words == ["f", "cnt"]


def names_index(name: str) -> bool:
    """Whether a column name may count slots, or merely the rows of the log."""
    words = set(split(name))
    return bool(words & _INDEX) and words <= _INDEX | _NUMBERING


def names_sender(name: str) -> bool:
    """Whether a column name says who sent the packet."""
    words = split(name)
    return bool(_SENDER.intersection(words)) and words[-1] in _ADDRESS


def names_total(name: str) -> bool:
    """Whether a column name may say how many packets a row stands for."""
    words = set(split(name))
    return bool(words & _TOTAL) and words <= _TOTAL | _set("count num n tx rx")


def is_known_name(name: str) -> bool:
    """Whether a cell is a column name that tells the reader something."""
    return names_sequence(name) or polarity(name, strict=True) is not None
