"""Accuracy on real scans, as an inspector counts it.

    python benchmarks/real_pages.py CORPUS --scorer PROGRAM [--careful] [--language-model] [--only SET...]

CORPUS has `cases/` and `scored/SET/`, each with scans and their true text in NAME.txt. PROGRAM takes a folder of truths
and one of readings, and prints its figures as JSON. Every third page of a set of books, old or new, is held out:
no method was fitted to its errors.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from doubts import NUMBER, ranked, read
from rapidfuzz.distance import Levenshtein

from chengpin.core.workers import worker_count
from chengpin.ocr.settings import PageSettings
from chengpin.records import Page

SETS = {
    "real-books": ("book", "cer_all"),
    "letterpress": ("book", "cer_all"),
    "shiji-vertical": ("book", "cer_all"),
    "pale-newspaper": ("newspaper", "pair_f1"),
    "newspaper-2011": ("newspaper", "pair_f1"),
    "newspaper-1939": ("newspaper", "pair_f1"),
    "guji": ("guji", "cer_folded"),
    "yongle": ("guji", "cer_folded"),
    "koreana": ("guji", "cer_folded"),
}
BOOKS = ("real-books", "letterpress")
Read = dict[Path, list[Page]]


def read_all(folder: Path, work: Path, settings: PageSettings) -> Read:
    scans = [path for path in sorted(folder.resolve().iterdir()) if path.suffix != ".txt"]
    with ThreadPoolExecutor(worker_count()) as pool:
        return dict(zip(scans, pool.map(lambda scan: read(scan, work, settings), scans), strict=True))


def truth_of(scan: Path) -> str:
    return scan.with_suffix(".txt").read_text(encoding="utf-8-sig")


def text_of(pages: list[Page]) -> str:
    return "\n".join(page.text for page in pages)


def scored(scorer: Path, pages: Read, figure: str, numbers: bool = True) -> str:
    with TemporaryDirectory() as truths, TemporaryDirectory() as readings:
        for scan, some in pages.items():
            shutil.copy(scan.with_suffix(".txt"), truths)
            lines = (line for line in text_of(some).splitlines() if numbers or not NUMBER.fullmatch(line))
            Path(readings, f"{scan.stem}.txt").write_text("\n".join(lines), encoding="utf-8")
        figures = subprocess.run([sys.executable, scorer, truths, readings], check=True, stdout=subprocess.PIPE).stdout
    value = json.loads(figures)[figure]
    return f"{value:.3f}" if figure == "pair_f1" else f"{100 * value:.3f} %"


def case_error(scan: Path, pages: list[Page]) -> float:
    """Spacing and the length of leaders aside."""
    truth, text = (re.sub("…+", "…", "".join(some.split())) for some in (truth_of(scan), text_of(pages)))
    return Levenshtein.distance(truth, text) / len(truth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--scorer", type=Path, required=True)
    parser.add_argument("--only", nargs="+", choices=[*SETS, "cases"], default=[*SETS, "cases"])
    parser.add_argument("--careful", action="store_true")
    parser.add_argument("--language-model", action="store_true")
    asked = parser.parse_args()
    options, books = {"careful": asked.careful, "language_model": asked.language_model}, {}
    print("| set | figure | all pages | held out | without page and margin numbers | unread lines |")
    print("| --- " * 6 + "|")
    with TemporaryDirectory() as work:
        for name, (profile, figure) in ((name, kind) for name, kind in SETS.items() if name in asked.only):
            pages = read_all(asked.corpus / "scored" / name, Path(work), PageSettings(profile=profile, **options))
            held = (
                scored(asked.scorer, dict(list(pages.items())[2::3]), figure)
                if name in BOOKS or profile == "guji"
                else ""
            )
            bare = scored(asked.scorer, pages, figure, numbers=False) if profile == "book" else ""
            unread = sum(len(page.unread) for some in pages.values() for page in some)
            print(f"| {name} | {figure} | {scored(asked.scorer, pages, figure)} | {held} | {bare} | {unread} |")
            books |= pages if name in BOOKS else {}
        if "cases" in asked.only:
            cases = read_all(asked.corpus / "cases", Path(work), PageSettings(**options))
            errors = {scan.stem: case_error(scan, pages) for scan, pages in cases.items()}
            wrong = ", ".join(f"{name} {error:.1%}" for name, error in errors.items() if error)
            print(f"\ncases: {sum(not error for error in errors.values())} of {len(errors)} are exact. {wrong}")
    if books:
        found = ranked([(truth_of(scan), pages) for scan, pages in books.items()])
        print(f"errors in the first 2 % of the desk's queue: {found.within(0.02)} of {len(found.errors)}")


if __name__ == "__main__":
    main()
