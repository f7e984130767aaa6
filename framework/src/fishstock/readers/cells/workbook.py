"""Workbooks: xlsx, xls and ods."""

import json
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from fishstock.model import InputError
from fishstock.readers.cells.sheet import MAX_BYTES, MAX_CELLS, Row, Sheet
from fishstock.readers.spelling.cell import shown, some

_DAMAGED = "cannot be read as a workbook: it is damaged, too large or has a password. Save it afresh as xlsx or CSV."
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_SECONDS, _SECONDS_A_MEGABYTE = 60, 10


@contextmanager
def workbook_sheets(path: Path, wanted: str | None) -> Iterator[list[Sheet]]:
    """Yield a workbook's sheets, or only the one that is wanted."""
    if zipfile.is_zipfile(path):
        _check_archive(path)
    with TemporaryDirectory(prefix="fishstock-", ignore_cleanup_errors=True) as folder:
        _unpack(path, folder, wanted)
        names = json.loads(Path(folder, "sheets.json").read_text(encoding="ascii"))
        sheets = [
            Sheet(rows=partial(_rows, file), form=f"the sheet {shown(name)}", name=name, hidden=hidden)
            for position, (name, hidden) in enumerate(names)
            if (file := Path(folder, f"{position}.jsonl")).exists()
        ]
        if wanted is not None and not sheets:
            choices = some((shown(name) for name, _ in names), 30)
            raise InputError(f"has no sheet {shown(wanted)}. Set `sheet` to one of {choices}.")
        yield sheets


def _unpack(path: Path, folder: str, wanted: str | None) -> None:
    script = Path(__file__).with_name("unpack_workbook.py")
    command = [sys.executable, "-P", str(script), str(path), folder, *([] if wanted is None else [wanted])]
    patience = _SECONDS + _SECONDS_A_MEGABYTE * path.stat().st_size / 1e6
    try:
        subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=patience)
    except (subprocess.SubprocessError, ValueError):
        raise InputError(_DAMAGED) from None


def _rows(file: Path) -> Iterator[Row]:
    with file.open(encoding="ascii") as lines:
        for line in lines:
            number, cells = json.loads(line)
            yield number, cells


def _check_archive(path: Path) -> None:
    """Refuse a workbook that would unpack too large. One that understates its size fails its checksum here."""
    try:
        with zipfile.ZipFile(path) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > MAX_BYTES:
                raise InputError(
                    f"unpacks to {size / 1e9:.1f} GB, and the limit is {MAX_BYTES / 1e9:g} GB. "
                    "Save only the rows that you need."
                )
            if not any(name.startswith(("xl/", "content.xml")) for name in archive.namelist()):
                raise InputError("is a zip archive, not a workbook. Unpack it, and name the table inside.")
            for member in archive.infolist():
                _check_extent(archive, member)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError):
        raise InputError(_DAMAGED) from None


def _check_extent(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> None:
    """Refuse a sheet with a stray cell so far out that the empty ones before it would fill the memory."""
    rows = columns = 0
    with archive.open(member) as file:
        while chunk := file.read(1 << 22):
            if "worksheets/" in member.filename and (found := _FILLED_CELL.findall(chunk)):
                rows = max(rows, int(found[-1][1]))
                columns = max(columns, *(_column_number(letters) for letters in {letters for letters, _ in found}))
            if rows * columns > MAX_CELLS:
                raise InputError(
                    f"has a sheet of {rows:,} rows and {columns:,} columns, and the limit is {MAX_CELLS:,} cells. "
                    "Delete any stray cells far from the table, or save it as CSV."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
