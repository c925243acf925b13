# SPDX-License-Identifier: GPL-3.0-or-later
"""Excel and LibreOffice workbooks (.xlsx), through openpyxl. A sheet is read as any table.

If several sheets hold values, --stream picks one by name. A formula gives the value that was
saved with it.
"""

import io
import zipfile

from ..result import LoadedTrace, Options, check_limit
from . import MAX_CELLS, check_cells, damage_in, from_rows, library, read_part

_MAX_UNPACKED = 64 << 20
# openpyxl builds a whole tree for any part but the cells.
_MAX_OTHER_PARTS = 8 << 20


def read(data: bytes, options: Options) -> LoadedTrace:
    """The trace in one sheet."""
    _check_archive(data)
    openpyxl, file = library("openpyxl"), io.BytesIO(data)
    with damage_in("the list of sheets"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    sheets, cells = {}, 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the stated ones are often wrong
        rows: list[list] = []
        width = 1
        with damage_in(f"sheet {sheet.title!r}", lambda rows=rows: f" after row {len(rows):,}"):
            for row in sheet.iter_rows(values_only=True):
                rows.append(list(row))
                if cells + (width := max(width, len(row))) * len(rows) > MAX_CELLS:
                    break
        check_cells(cells := cells + width * len(rows))
        if any(cell is not None for row in rows for cell in row):
            sheets[sheet.title] = [row + [None] * (width - len(row)) for row in rows]
    if not sheets:
        raise ValueError("its sheets are empty")
    sizes = {name: len(rows) for name, rows in sheets.items()}
    return read_part(sizes, options, lambda name, rest: from_rows([], sheets[name], rest))


def _check_archive(data: bytes) -> None:
    """zipfile unpacks no more than a part's stated size, so the sizes can be believed."""
    check_limit(data.count(b"PK\x01\x02"), 10_000, "files", "unpack it first")
    with damage_in("the zip directory at its end"):
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        raise ValueError("this zip archive is something else; unpack it, or save it as CSV")
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise ValueError("the zip directory names a compression that workbooks do not use")
    check_limit(sum(part.file_size for part in parts), _MAX_UNPACKED, "bytes unpacked")
    cells = ("xl/worksheets/sheet", "xl/sharedStrings", "xl/media/", "xl/calcChain", "xl/charts/")
    others = sum(part.file_size for part in parts if not part.filename.startswith(cells))
    check_limit(others, _MAX_OTHER_PARTS, "bytes beside its cells", "save it as CSV")
