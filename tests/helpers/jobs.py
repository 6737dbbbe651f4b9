"""Jobs whose scans are never opened, written from a table of files."""

import io
import os
from importlib import import_module

import openpyxl
import pytest

from chengpin.core.errors import BadInput
from tests.helpers.exports import SHARED
from tests.helpers.newspapers import TITLE
from tests.helpers.support import BOOK

STARTS = {
    "book": 'line = "book"\n',
    "export": SHARED,
    "guji": 'line = "guji"\n',
    "moc": f'line = "moc"\n{BOOK}',
    "newspaper": TITLE,
}


def write_files(folder, files):
    """A name may be bytes. A list of names stands for scans."""
    for name, data in files.items() if isinstance(files, dict) else ((name, "x") for name in files):
        path = folder / os.fsdecode(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
    return folder


def loaded(line, folder, scans, more="", **files):
    """`more` follows the line's usual job.toml, and `catalog_csv` is the file catalog.csv."""
    write_files(folder / "scans", scans)
    write_files(folder, {"job.toml": STARTS[line] + more} | {k.replace("_", "."): v for k, v in files.items()})
    return import_module(f"chengpin.lines.{line}.job").load(str(folder), str(folder.parent / "out"))


def refusal(*arguments, **files):
    with pytest.raises(BadInput) as caught:
        loaded(*arguments, **files)
    return str(caught.value)


def workbook(*rows, **cells):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(buffer)
    return buffer.getvalue()
