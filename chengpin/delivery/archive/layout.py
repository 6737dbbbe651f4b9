"""What lies where in a bag."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import PurePosixPath

from chengpin.core.text import printable
from chengpin.intake.scans import ScanFile

FOLDER = "archive"
PAYLOAD = f"{FOLDER}/data"
METS = "mets.xml"


def safe_name(name: str) -> str:
    """Tools disagree on how a manifest spells a % or a line break, and on how Unicode is composed."""
    name = re.sub(r'[\s%#\\/:*?"<>|]', "_", unicodedata.normalize("NFC", printable(name)))
    return name.encode()[:150].decode(errors="ignore").strip(".") or "_"


def folder_names(keys: Iterable[str]) -> list[str]:
    """No two are alike, even to a file system that ignores case."""
    names, taken = [], {METS}
    for key in keys:
        name, count = safe_name(key), 1
        while name.casefold() in taken:
            count += 1
            name = f"{safe_name(key)}-{count}"
        names.append(name)
        taken.add(name.casefold())
    return names


def master_path(number: int, file: ScanFile) -> str:
    """Its number keeps the order, and tells apart two of one name."""
    path = PurePosixPath(file.key)
    return f"masters/{number:04}-{safe_name(path.stem)}{re.sub('[^.A-Za-z0-9]', '', path.suffix)[:10]}"


def alto_path(index: int) -> str:
    return f"alto/{index + 1:04}.xml"
