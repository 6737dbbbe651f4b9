"""A TIFF's chain of directories. Decoders take a broken chain for a shorter one, and so lose pages silently."""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from chengpin.intake.frame import Undecodable, refuse_if_too_long

_SUBFILE_TYPE, _SHORT, _LONG = 254, 3, 4
_CHOICES = {266: (1, 2), 274: (1, 2, 3, 4, 5, 6, 7, 8), 296: (2, 1, 3)}
"""Of fill order, orientation and resolution unit, the default first. Scanners write 0, which libtiff refuses."""


@dataclass(frozen=True)
class Directory:
    is_thumbnail: bool
    mends: dict[int, bytes]
    """Defaults to put in place of values that mean nothing, by their offset in the file."""


def tiff_directories(path: Path) -> list[Directory]:
    with path.open("rb") as file:
        start = file.read(4)
        order = "<" if start.startswith(b"II") else ">"
        count, pointer = ("Q", "Q") if b"+" in start else ("H", "I")
        entry = struct.Struct(f"{order}HH{pointer}{struct.calcsize(order + pointer)}s")
        size = file.seek(0, 2)
        file.seek(8 if b"+" in start else 4)
        found: dict[int, Directory] = {}
        while (at := _number(file, order + pointer)) and at not in found:
            file.seek(min(at, size))
            entries = _number(file, order + count)
            if entries > 0xFFFF:
                raise Undecodable("a page's directory is damaged")
            first = file.tell()
            found[at] = _directory(_exactly(file, entries * entry.size), first, entry, order)
            refuse_if_too_long(len(found))
    return list(found.values())


def _directory(table: bytes, start: int, entry: struct.Struct, order: str) -> Directory:
    is_thumbnail, mends = False, {}
    for number, (tag, kind, _, field) in enumerate(entry.iter_unpack(table), 1):
        if kind in (_SHORT, _LONG) and (tag == _SUBFILE_TYPE or tag in _CHOICES):
            form = order + ("H" if kind == _SHORT else "I")
            (value,) = struct.unpack_from(form, field)
            if tag == _SUBFILE_TYPE:
                is_thumbnail = bool(value & 1)
            elif value not in _CHOICES[tag]:
                mends[start + number * entry.size - len(field)] = struct.pack(form, _CHOICES[tag][0])
    return Directory(is_thumbnail, mends)


def _number(file: IO[bytes], form: str) -> int:
    return int(struct.unpack(form, _exactly(file, struct.calcsize(form)))[0])


def _exactly(file: IO[bytes], size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise Undecodable("it ends before its last page")
    return data
