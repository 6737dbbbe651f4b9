"""What share of the wrong characters lie at the head of the desk's queue.

    python benchmarks/doubts.py FOLDER --work DIR [--profile guji] [--shrink 0.3]

FOLDER has scans, each with its true text in NAME.txt. Page records are kept under DIR, so a second run reads nothing.
"""

import argparse
import unicodedata
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from rapidfuzz.distance import Levenshtein

from chengpin.core.text import is_han, simplified
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.doubts import doubts_of
from chengpin.records import Page
from chengpin.storage import open_store

HEADS = (0.02, 0.05, 0.10)


def read(path: Path, work: Path, profile: str, shrink: float) -> list[Page]:
    if shrink < 1:
        small = work / f"{shrink}-{path.stem}.png"
        with Image.open(path) as scan:
            scan.resize((round(scan.width * shrink), round(scan.height * shrink)), Image.Resampling.BOX).save(small)
        path = small
    file = ScanFile(folder=str(path.parent), key=path.name, version=open_store(path.parent).stat(path.name).version)
    library = Workspace(str(work)).library
    return [library.page(ref) for ref in library.read(inspect_scan(file), 0, PageSettings(profile=profile))]


def folded(char: str) -> str:
    return simplified(unicodedata.normalize("NFKC", char.replace("─", "—")))


def report(name: str, counts: Callable[[str], bool], scans: list[tuple[str, list[Page]]]) -> None:
    """The queue holds every character. `counts` says which of them are compared with the truth."""
    queue: list[tuple[float, float, bool]] = []
    omitted = 0
    for truth, pages in scans:
        # Not compared: the 版心, which the truth lacks, and the page number, which it has first and the page last.
        chars = [
            (char, doubt, counts(char.text) and not line.text.isdecimal() and number < len(list(page.lines())))
            for page in pages
            for number, (line, doubts) in enumerate(zip(page.every_line(), doubts_of(page), strict=True))
            for char, doubt in zip(line.chars, doubts, strict=True)
            if not char.text.isspace()
        ]
        compared = [index for index, (_, _, counted) in enumerate(chars) if counted]
        wanted = [folded(c) for line in truth.splitlines() if not line.strip().isdecimal() for c in line if counts(c)]
        edits = Levenshtein.editops([folded(chars[index][0].text) for index in compared], wanted)
        wrong = {compared[edit.src_pos] for edit in edits if edit.tag != "insert"}
        omitted += sum(edit.tag == "insert" for edit in edits)
        queue += [(doubt, 1 - char.confidence, index in wrong) for index, (char, doubt, _) in enumerate(chars)]
    total = sum(entry[2] for entry in queue)
    print(f"{name}: {total} wrong in a queue of {len(queue)}; {omitted} more left out, which no queue can hold")
    for column, order in enumerate(["the queue", "confidence alone"] if total else []):
        ranked = sorted(queue, key=lambda entry, column=column: -entry[column])
        found = [sum(entry[2] for entry in ranked[: round(head * len(ranked))]) for head in HEADS]
        print(f"  {order:17}", *(f"first {h:.0%}: {n} ({n / total:.0%})  " for h, n in zip(HEADS, found, strict=True)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--profile", default="book")
    parser.add_argument("--shrink", type=float, default=1, help="make the scans coarser, so that there are errors")
    asked = parser.parse_args()
    asked.work.mkdir(parents=True, exist_ok=True)
    scans = [
        (path.with_suffix(".txt").read_text(encoding="utf-8-sig"), read(path, asked.work, asked.profile, asked.shrink))
        for path in sorted(asked.folder.resolve().iterdir())
        if path.suffix != ".txt"
    ]
    report("Chinese characters", lambda char: is_han(char) or char == "〓", scans)
    if asked.profile != "guji":  # whose truth has modern punctuation, or none
        report("all characters", lambda char: not char.isspace(), scans)


if __name__ == "__main__":
    main()
