"""Tables and notes in real books.

    python benchmarks/books.py --tables SCANS TRUTHS --scorer PROGRAM
    python benchmarks/books.py --notes FOLDER --work DIR

SCANS are pages with tables, and TRUTHS has NAME.md for each. PROGRAM takes a folder of truths and one of readings.
FOLDER has the books of `PRINTED_NOTES`, whose readings are kept under DIR.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin.core.workers import waiting_together
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.finder import find_structure
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.batch import ocr
from chengpin.ocr.settings import PageSettings
from chengpin.records import Page
from chengpin.storage import open_store

PRINTED_NOTES = {
    "chapter-with-footnotes": 22,
    "figures-captions": 2,
    "low-contrast": 1,
    "shiji-vertical": 9,
    "striped-g4": 11,
    "whole-book": 59,
}
"""Model-labelled, by how each book's files begin."""


def tables(scans: Path, truths: Path, scorer: Path) -> None:
    with TemporaryDirectory() as readings:
        ocr(sorted(scans.glob("*.jpg")), readings, formats="md")
        subprocess.run([sys.executable, scorer, truths, readings], check=True)


def pages_of(paths: list[Path], workspace: Workspace) -> list[Page]:
    store = open_store(paths[0].parent)
    files = (ScanFile(folder=store.url(), key=path.name, version=store.stat(path.name).version) for path in paths)
    frames = [(scan, frame) for scan in map(inspect_scan, files) for frame in scan.frames]
    read = waiting_together(lambda own: workspace.library.read(*own, PageSettings()), frames)
    return [workspace.library.page(ref) for refs in read for ref in refs]


def notes(folder: Path, work: Path) -> None:
    linked = 0
    for name, printed in PRINTED_NOTES.items():
        book = find_structure(pages_of(sorted(folder.resolve().glob(f"{name}*")), Workspace(str(work.resolve()))))
        linked += min(len(book.notes), printed)
        loose = ", ".join(f"{own.what} {own.mark} on {own.page + 1}" for own in book.unpaired)
        print(f"{name}: {len(book.notes)} of {printed} linked; unpaired: {loose or 'none'}")
    print(f"in all: {linked} of {sum(PRINTED_NOTES.values())}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tables", nargs=2, type=Path)
    parser.add_argument("--scorer", type=Path)
    parser.add_argument("--notes", type=Path)
    parser.add_argument("--work", type=Path, default=Path("benchmark-work"))
    asked = parser.parse_args()
    if asked.tables:
        tables(*asked.tables, asked.scorer)
    if asked.notes:
        notes(asked.notes, asked.work)


if __name__ == "__main__":
    main()
