# SPDX-License-Identifier: GPL-3.0-or-later
"""Excel and LibreOffice workbooks (.xlsx), through openpyxl. A sheet is read as any table.

If several sheets hold values, --stream picks one by name. A formula gives the value that was
saved with it. The limits are 8 million cells, and 64 MiB once the workbook is unpacked.
"""

import io
import zipfile
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from .. import table_reader
from ..result import LoadedTrace, Options
from . import common

NAME = "xlsx workbook"
OPTIONS = common.TABLE_OPTIONS

_MAX_UNPACKED = 64 << 20
# openpyxl builds a whole tree for any part but the cells.
_MAX_OTHER_PARTS = 8 << 20


def matches(data: bytes) -> bool:
    """Whether the file is a zip archive, as a workbook is."""
    return data.startswith(b"PK\x03\x04")


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace in one sheet."""
    _check_archive(data)
    openpyxl = common.library("openpyxl", "openpyxl")
    with common.damage_in("the list of sheets"):
        book = openpyxl.load_workbook(
            io.BytesIO(data), read_only=True, data_only=True, keep_links=False
        )
    sheets, cells = {}, 0
    for sheet in book.worksheets:
        rows: list[tuple] = []
        width = 1
        for row in _rows(sheet):
            rows.append(row)
            width = max(width, len(row))
            common.check_cells(cells + width * len(rows))
        cells += width * len(rows)
        if any(cell is not None for row in rows for cell in row):
            sheets[sheet.title] = rows
    if not sheets:
        raise ValueError("its sheets are empty")

    def read_sheet(name: str, rest: Options) -> LoadedTrace:
        return table_reader.read_columns([], list(zip_longest(*sheets[name])), rest)

    return common.read_part({k: len(rows) for k, rows in sheets.items()}, options, read_sheet)


def _check_archive(data: bytes) -> None:
    """zipfile unpacks no more than a part's stated size, so the sizes can be believed."""
    if data.count(b"PK\x01\x02") > 10_000:
        raise ValueError("this zip archive has too many files to be a workbook; unpack it first")
    with common.damage_in("the zip directory at its end"):
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        raise ValueError("this zip archive is something else; unpack it, or save it as CSV")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise ValueError("the zip directory names a compression that workbooks do not use")
    common.check_unpacked(sum(part.file_size for part in parts), _MAX_UNPACKED)
    cells = ("xl/worksheets/sheet", "xl/sharedStrings", "xl/media/", "xl/calcChain", "xl/charts/")
    others = sum(part.file_size for part in parts if not part.filename.startswith(cells))
    common.check_unpacked(others, _MAX_OTHER_PARTS)


def _rows(sheet: Any) -> Iterator[tuple]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    done = 0
    try:
        for row in sheet.iter_rows(values_only=True):
            yield row
            done += 1
    except Exception as error:
        raise ValueError(
            f"sheet {sheet.title!r} is cut or damaged after row {done:,} ({str(error)[:100]})"
        ) from None
