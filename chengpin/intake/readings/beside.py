"""Which files beside a scan hold its reading, by their names."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Container, Iterable
from typing import Literal

ReadingFormat = Literal["none", "auto", "page", "alto", "hocr", "paddle"]
MissingReadings = Literal["stop", "recognise"]
ENDINGS: dict[str, tuple[str, ...]] = {
    "auto": (".page.xml", ".alto.xml", ".hocr", ".hocr.html", "_res.json", ".xml", ".html", ".json"),
    "page": (".page.xml", ".xml"),
    "alto": (".alto.xml", ".xml"),
    "hocr": (".hocr", ".hocr.html", ".html"),
    "paddle": ("_res.json", ".json"),
}
"""The first that a scan has is taken."""
SUBFOLDERS = ("page", "alto", "hocr", "ocr")
_TELLING = (".page.xml", ".alto.xml", ".hocr", ".hocr.html", "_res.json")


def is_named_as_a_reading(path: str) -> bool:
    return path.lower().endswith(_TELLING)


def stem_of(scan: str) -> str:
    return posixpath.splitext(scan.casefold())[0]


class ReadingNames:
    def __init__(self, paths: Iterable[str], wanted: ReadingFormat) -> None:
        self._endings = ENDINGS.get(wanted, ())
        self._folders = ["", *(name for name in SUBFOLDERS if wanted in ("auto", name) or name == "ocr")]
        self._whole: dict[tuple[str, str], str] = {}
        self._numbered: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        for path in sorted(paths):
            if ending := next((ending for ending in self._endings if path.lower().endswith(ending)), None):
                stem = path[: -len(ending)].casefold()
                self._whole[stem, ending] = path
                if found := re.fullmatch(r"(.+)_(\d+)" if ending == "_res.json" else r"(.+)\.(\d{4,})", stem):
                    self._numbered[found[1], ending].append((int(found[2]), path))

    def of(self, scan: str, stems: Container[str] = ()) -> list[str]:
        """One file, or one for each page of the scan, or none. `stems` has the `stem_of` every scan."""
        folder, name = posixpath.split(scan.casefold())
        homes = [posixpath.join(folder, inner) for inner in self._folders]
        starts = [posixpath.join(home, start) for home in homes for start in (name, stem_of(name))]
        for start, ending in ((start, ending) for ending in self._endings for start in starts):
            if (start, ending) in self._whole:
                return [self._whole[start, ending]]
            pages = [path for _, path in sorted(self._numbered.get((start, ending), []))]
            # a_1_res.json is the reading of a_1.jpg, if there is one, and no page of a.pdf.
            others = (posixpath.join(folder, posixpath.basename(path)[: -len(ending)].casefold()) for path in pages)
            if pages and not any(other in stems for other in others):
                return pages
        return []
