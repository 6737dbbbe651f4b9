"""Choosing the build of SeaweedFS that may open a folder of data."""

import re
import shutil
import sysconfig
from functools import cache
from pathlib import Path
from typing import NamedTuple

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.programs import chosen_program, said_by

message = Catalogue(__name__)

VARIABLE = "CHENGPIN_WEED"
_WRITTEN_BY = "written-by"
_OLDEST = (4, 18)


class Build(NamedTuple):
    volumes: str
    """The largest that it allows. Builds for 30GB and for 8000GB cannot read each other's indexes."""
    version: tuple[int, int]

    @classmethod
    def parse(cls, text: str) -> "Build | None":
        found = re.search(r"\b(\d+GB) (\d+)\.(\d+)", text)
        return cls(found[1], (int(found[2]), int(found[3]))) if found else None

    def __str__(self) -> str:
        return f"{self.volumes} {self.version[0]}.{self.version[1]:02}"


_UNNOTED = Build("8000GB", (4, 48))
"""Data that names no build was written by the packaged copy, of this version or later."""


def program_for(folder: Path) -> str:
    """Notes it as the writer of the folder, so that no older one opens it afterwards."""
    writer = _writer(folder)

    def fits(program: str) -> bool:
        if (build := build_of(program)) is None or build.version < _OLDEST:
            return False
        return writer is None or (build.volumes == writer.volumes and build.version >= writer.version)

    least = ".".join(map(str, _OLDEST))
    needed = (
        message("seaweedfs.for-data", build=writer, folder=folder) if writer else message("seaweedfs.any", least=least)
    )
    program = chosen_program("weed", VARIABLE, fits, needed, packaged)
    if (build := build_of(program)) != writer:
        folder.mkdir(parents=True, exist_ok=True)
        (fresh := folder / f"{_WRITTEN_BY}.new").write_text(f"{build}\n", encoding="ascii")
        fresh.replace(folder / _WRITTEN_BY)
    return program


def packaged() -> str | None:
    return shutil.which("weed", path=sysconfig.get_path("scripts"))


@cache
def build_of(program: str) -> Build | None:
    return Build.parse(said_by(program, "version"))


@cache
def flags_of(program: str) -> set[str]:
    return set(re.findall(r"^\s+(-\S+)", said_by(program, "server", "-h"), re.MULTILINE))


def _writer(folder: Path) -> Build | None:
    if (note := folder / _WRITTEN_BY).exists():
        if build := Build.parse(note.read_text(encoding="ascii", errors="replace")):
            return build
        raise BadInput.of_setup(note, message("seaweedfs.damaged-note"))
    if not any(folder.glob("*.dat")) and not (folder / "filerldb2").exists():
        return None
    log = folder / "seaweedfs.log"
    logged = map(Build.parse, log.read_text(errors="replace").splitlines() if log.exists() else ())
    return max(filter(None, logged), key=lambda build: build.version, default=_UNNOTED)
