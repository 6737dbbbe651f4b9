"""Decoding DjVu pages with DjVuLibre's ddjvu, where it is installed."""

import shutil
import struct
import subprocess
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from chengpin.core import limits
from chengpin.core.errors import BadInput, SetupProblem
from chengpin.core.messages import Catalogue, Message
from chengpin.intake.frame import Frame, Undecodable, refuse_if_too_large, refuse_if_too_long
from chengpin.intake.images import decode_image
from chengpin.storage.owners import scratch_prefix

message = Catalogue(__name__)

_MAGIC = b"AT&TFORM"
_BUNDLED = 0x80


class Unbundled(Undecodable):
    """The DjVu keeps its pages, or the shapes of their characters, in other files."""


def is_djvu(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_MAGIC)) == _MAGIC


def can_read_djvu() -> bool:
    return shutil.which("ddjvu") is not None


def lacking_ddjvu(where: str, files: Message | None = None) -> SetupProblem:
    return SetupProblem.of(where, message("djvu.no-decoder", files=files or message("files.one")))


def djvu_frames(path: Path) -> list[int]:
    """From the file's chunks, so that the limits hold before anything is decoded."""
    with path.open("rb") as file:
        try:
            sizes = list(_page_sizes(file, len(b"AT&T"), path.stat().st_size, bundled=False))
        except (struct.error, RecursionError) as error:
            raise Undecodable("the DjVu is cut short") from error
    if not sizes:
        raise Undecodable("the DjVu has no pages")
    refuse_if_too_long(len(sizes))
    for size in sizes:
        refuse_if_too_large(*size)
    return list(range(len(sizes)))


def _page_sizes(file: IO[bytes], at: int, end: int, *, bundled: bool) -> Iterator[tuple[int, int]]:
    while at + 8 <= end:
        file.seek(at)
        kind, length = struct.unpack(">4sL", file.read(8))
        if at + 8 + length > end:
            raise Undecodable("the DjVu is cut short")
        start = file.read(4)
        if kind == b"FORM" and start in (b"DJVM", b"DJVU"):
            yield from _page_sizes(file, at + 12, at + 8 + length, bundled=bundled or start == b"DJVM")
            if not bundled:
                return
        elif kind == b"INFO":
            yield struct.unpack(">HH", start)
        elif (kind == b"DIRM" and start and not start[0] & _BUNDLED) or (kind == b"INCL" and not bundled):
            raise Unbundled
        at += 8 + length + length % 2


def decode_djvu(path: Path, index: int, where: str) -> Frame:
    if not can_read_djvu():
        raise BadInput([lacking_ddjvu(where)])
    with TemporaryDirectory(prefix=scratch_prefix()) as folder:
        page = Path(folder, "page.tif")
        command = ["ddjvu", "-format=tiff", f"-page={index + 1}", str(_plainly_named(path, Path(folder))), str(page)]
        try:
            done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=limits.DJVU_SECONDS)
        except subprocess.TimeoutExpired as error:
            raise Undecodable(f"page {index + 1} took ddjvu over {limits.DJVU_SECONDS} s") from error
        if done.returncode or not page.exists():
            said = done.stderr.decode(errors="replace").strip().partition("\n")[0]
            raise Undecodable(f"page {index + 1}: {said or 'ddjvu failed'}")
        return decode_image(page, 0)


def _plainly_named(path: Path, folder: Path) -> Path:
    """ddjvu cannot open a name that its locale cannot spell."""
    link = folder / "scan.djvu"
    try:
        link.symlink_to(path.absolute())
    except OSError:  # Windows lets few users make links
        return path.absolute()
    return link
