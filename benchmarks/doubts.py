"""What share of the errors lie at the head of the desk's queue.

    python benchmarks/doubts.py FOLDER --work DIR [--profile guji] [--shrink 0.3]

FOLDER has scans, each with its true text in NAME.txt. Page records are kept under DIR, so a second run reads nothing.
"""

import argparse
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from rapidfuzz.distance import Levenshtein

from chengpin.core.text import is_han, simplified
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.doubts import doubts_in_book, doubts_of, usage
from chengpin.proofreading.queries import open_places, place_in_line
from chengpin.records import Page
from chengpin.storage import open_store

ALIKE = str.maketrans("─―○•・", "——〇··")
HEADS = (0.02, 0.05, 0.10)
NUMBER = re.compile(r"[-—·\s]*(\d{1,4}( ?[(（]\w+[)）])?|[〇一二三四五六七八九]{2,4})[-—·\s]*")
"""A line that is a page or margin number. The truths leave these out."""


@dataclass(frozen=True)
class Ranked:
    queue: list[float]
    """The doubt of each of its entries, the highest first."""
    errors: list[float]
    """For each error, the doubt of the first entry that shows it."""

    def within(self, head: float) -> int:
        return sum(doubt > self.queue[round(head * len(self.queue))] for doubt in self.errors)


def read(path: Path, work: Path, settings: PageSettings, shrink: float = 1) -> list[Page]:
    if shrink < 1:
        small = work / f"{shrink}-{path.stem}.png"
        with Image.open(path) as scan:
            size = round(scan.width * shrink), round(scan.height * shrink)
            scan.convert("RGB").resize(size, Image.Resampling.BOX).save(small)
        path = small
    file = ScanFile(folder=str(path.parent), key=path.name, version=open_store(path.parent).stat(path.name).version)
    library = Workspace(str(work)).library
    return [library.page(ref) for ref in library.read(inspect_scan(file), 0, settings)]


def as_printed(char: str) -> str:
    """A mark's width is no error, and Ⅱ is II."""
    is_one_mark = is_han(char) or char == "…" or "①" <= char <= "⑳"
    return char if is_one_mark else unicodedata.normalize("NFKC", char).translate(ALIKE)


def ranked(scans: list[tuple[str, list[Page]]], counted: Callable[[str], str] = as_printed) -> Ranked:
    """The queue holds every character. `counted` gives what one is compared as, or nothing.

    A character that was dropped is shown by a query at its place, or by either neighbour.
    """
    texts = {id(page): "".join(line.text for line in page.every_line()) for _, pages in scans for page in pages}
    pairs, queue, errors = usage(texts.values()), [], []
    for truth, pages in scans:
        compared: list[tuple[str, float, float]] = []
        for page in pages:
            chars = [(line, char) for line in page.every_line() for char in line.chars]
            doubts = [doubt for line in doubts_of(page) for doubt in line]
            offers = {at: "".join(text for text, _ in char.runners_up) for at, (_, char) in enumerate(chars)}
            for at, doubt in doubts_in_book(texts[id(page)], offers, pairs).items():
                doubts[at] = max(doubts[at], doubt)
            beside = {}
            for query in open_places(page):
                if found := place_in_line(page, query.box):
                    beside[id(found[0].chars[min(found[1], len(found[0].chars) - 1)])] = query.doubt
            queue += [*(doubt for doubt in doubts if doubt), *(query.doubt for query in open_places(page))]
            running = {id(line) for line in page.lines() if not NUMBER.fullmatch(line.text)}
            for (line, char), doubt in zip(chars, doubts, strict=True):
                forms = counted(char.text).strip() if id(line) in running else ""
                compared += [(form, doubt, max(doubt, beside.get(id(char), 0))) for form in forms]
        lines = (line for line in truth.splitlines() if not NUMBER.fullmatch(line))
        wanted = "".join(counted(char).strip() for line in lines for char in line)
        for edit in Levenshtein.editops("".join(form for form, _, _ in compared), wanted):
            around = compared[max(edit.src_pos - 1, 0) : edit.src_pos + 1]
            errors.append(max((c[2] for c in around), default=0) if edit.tag == "insert" else compared[edit.src_pos][1])
    return Ranked(sorted(queue, reverse=True), errors)


def report(name: str, found: Ranked) -> None:
    shares = (f"first {head:.0%}: {found.within(head)}" for head in HEADS)
    print(f"{name}: {len(found.errors)} errors, in a queue of {len(found.queue)};", "; ".join(shares))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--profile", default="book")
    parser.add_argument("--shrink", type=float, default=1, help="make the scans coarser, so that there are errors")
    asked = parser.parse_args()
    asked.work.mkdir(parents=True, exist_ok=True)
    settings = PageSettings(profile=asked.profile)
    scans = [
        (path.with_suffix(".txt").read_text(encoding="utf-8-sig"), read(path, asked.work, settings, asked.shrink))
        for path in sorted(asked.folder.resolve().iterdir())
        if path.suffix != ".txt"
    ]
    report("Chinese characters, folded", ranked(scans, lambda char: simplified(char) * (is_han(char) or char == "〓")))
    if asked.profile != "guji":  # whose truth has modern punctuation, or none
        report("all characters", ranked(scans))


if __name__ == "__main__":
    main()
