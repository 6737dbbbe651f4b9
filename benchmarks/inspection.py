"""How many seeded faults inspection finds, and how many sound pages it lists.

    python -m benchmarks.inspection BOOK... --work DIR [--seed N] [--trials N] [--only order images]

A BOOK is a scanned PDF or a folder of images, whole and in order. Readings are kept under DIR.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from PIL import Image

from chengpin.core.workers import waiting_together
from chengpin.delivery.inspecting.glimpses import glimpses_of
from chengpin.delivery.workspace import Workspace
from chengpin.documents.collation.folios import signs_of
from chengpin.inspection.collating import Scanned
from chengpin.inspection.faults import Fault
from chengpin.inspection.items import Glimpse, inspect_glimpsed, inspect_read
from chengpin.intake.scans import Scan, ScanFile, decode, inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.records import Page
from chengpin.storage import open_store
from tests.helpers.spoiling import FAULTS, scanned_again

SETTINGS = PageSettings(split_spreads=False)
RULES = {"drop": "missing", "double": "doubled", "rescan": "doubled", "swap": "order", "far swap": "order"}


@dataclass
class Sheet:
    workspace: Workspace
    scan: Scan
    frame: int

    @cached_property
    def glimpse(self) -> Glimpse:
        return glimpses_of(self.workspace, self.scan, self.frame, SETTINGS)[0]

    def page(self) -> Page:
        if "_page" not in vars(self):
            library = self.workspace.library
            self._page = library.page(library.read(self.scan, self.frame, SETTINGS)[0])
        return self._page

    @cached_property
    def scanned(self) -> Scanned:
        return Scanned(self.scan.file.key, signs_of(self.page()), self.glimpse.look)

    def changed(self, change: Callable, name: str, seed: Sequence[int], work: Path) -> "Sheet":
        path = work / "spoilt" / f"{name}-{self.scan.sha256[:8]}-{self.frame}-{seed[0]}.jpg"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            image = change(decode(self.scan.file, self.frame).image.numpy(), np.random.default_rng(seed))
            Image.fromarray(image).save(path, quality=85)
        return sheets_of(path, self.workspace)[0]


def sheets_of(book: Path, workspace: Workspace) -> list[Sheet]:
    paths = [path for path in sorted(book.iterdir()) if path.suffix != ".txt"] if book.is_dir() else [book]
    files = [
        ScanFile(folder=str(p.parent), key=p.name, version=open_store(p.parent).stat(p.name).version) for p in paths
    ]
    scans = waiting_together(lambda file: inspect_scan(file, workspace.scan_cache), files)
    return [Sheet(workspace, scan, frame) for scan in scans for frame in scan.frames]


def quickly(sheets: Sequence[Sheet]) -> list[Fault]:
    glimpses = [(sheet.scan.file.key, sheet.glimpse) for sheet in sheets]
    return inspect_glimpsed(glimpses, lambda index: sheets[index].page(), (), "book")[0]


def in_full(sheets: Sequence[Sheet]) -> list[Fault]:
    return inspect_read([sheet.scanned for sheet in sheets], lambda index: sheets[index].page(), (), "book")


def disordered(sheets: list[Sheet], kind: str, seed: list[int], work: Path) -> tuple[list[Sheet], list[int]]:
    """Any page but the first and the last may be struck. Also returns where."""
    rng, pages = np.random.default_rng(seed), list(sheets)
    at, other = (int(place) for place in rng.choice(np.arange(1, len(pages) - 2), 2, replace=False))
    if kind == "drop":
        del pages[at]
        return pages, [at]
    if kind in ("double", "rescan"):
        to = at + 1 if rng.random() < 0.7 else other
        pages.insert(to, pages[at] if kind == "double" else pages[at].changed(scanned_again, kind, seed, work))
        return pages, [at, to]
    other = at + 1 if kind == "swap" else other
    pages[at], pages[other] = pages[other], pages[at]
    return pages, [at, other]


def order_trials(sheets: list[Sheet], asked: argparse.Namespace, tally: Counter) -> None:
    sound = {
        way: {(f.rule, f.values["en"]) for f in way(sheets) if f.rule.startswith("collation.")}
        for way in (quickly, in_full)
    }
    for number, kind in enumerate(RULES):
        for trial in range(asked.trials):
            pages, places = disordered(sheets, kind, [asked.seed, number, trial], asked.work)
            for way in (quickly, in_full):
                new = [
                    f
                    for f in way(pages)
                    if f.rule.startswith("collation.") and (f.rule, f.values["en"]) not in sound[way]
                ]
                near = [f for f in new if any(abs(page - at) <= 3 for page in (f.page, *f.others) for at in places)]
                right = [fault for fault in near if fault.rule == f"collation.{RULES[kind]}"]
                counts = {"seeded": 1, "found": bool(right), "as errors": any(fault.sure for fault in right)}
                tally.update({(way.__name__, kind, name): int(count) for name, count in counts.items()})
                if asked.verbose and (not right or len(new) > len(right)):
                    print(
                        "  ",
                        "+" if right else "MISSED",
                        way.__name__,
                        kind,
                        places,
                        [f.values["en"][:110] for f in new],
                    )


def image_trials(sheets: list[Sheet], asked: argparse.Namespace, tally: Counter) -> None:
    texts = [index for index, sheet in enumerate(sheets) if len(sheet.page().text) > 100]
    for number, (kind, (change, rule)) in enumerate(FAULTS.items()):
        places = (
            np.random.default_rng([asked.seed, number])
            .choice(texts, min(asked.trials // 2, len(texts)), False)
            .tolist()
        )
        spoilt = waiting_together(
            lambda at, c=change, k=kind, n=number: sheets[at].changed(c, k, [asked.seed, n, at], asked.work), places
        )
        waiting_together(lambda sheet: sheet.glimpse, spoilt)
        for at, sheet in zip(places, spoilt, strict=True):
            rules = {f.rule for f in quickly([*sheets[:at], sheet, *sheets[at + 1 :]]) if f.page == at}
            counts = {
                "seeded": 1,
                "found": any(one.startswith("scan.") for one in rules),
                "rightly named": rule in rules,
            }
            tally.update({("images", kind, name): int(count) for name, count in counts.items()})
            if asked.verbose and rule not in rules:
                print("  ", kind, at, sheet.scan.file.key, rules)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("books", type=Path, nargs="+")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--trials", type=int, default=12, help="of each kind in each book; half as many of an image fault"
    )
    parser.add_argument("--only", nargs="*", choices=["order", "images"], default=["order", "images"])
    parser.add_argument("--verbose", action="store_true")
    asked = parser.parse_args()
    asked.work = asked.work.resolve()
    workspace, tally = Workspace(str(asked.work)), Counter()
    for book in asked.books:
        sheets = sheets_of(book.resolve(), workspace)
        waiting_together(lambda sheet: (sheet.glimpse, sheet.page()), sheets)
        for way in (quickly, in_full):
            faults = way(sheets)
            collation = [fault for fault in faults if fault.rule.startswith("collation.")]
            listed = {fault.page for fault in faults if fault not in collation}
            errors = sum(fault.sure for fault in collation)
            print(
                f"{book.name}, {way.__name__}: {errors} collation errors, {len(collation) - errors} warnings;",
                f"{len(listed)} of {len(sheets)} pages listed",
            )
        for fault in dict.fromkeys(
            f"   {f.page} {f.rule} {f.values.get('en', '')} {f.boxes}"
            for way in (quickly, in_full)
            for f in way(sheets)
            if asked.verbose
        ):
            print(fault)
        if "order" in asked.only:
            order_trials(sheets, asked, tally)
        if "images" in asked.only:
            image_trials(sheets, asked, tally)
    for way in dict.fromkeys(key[0] for key in tally):
        totals = Counter()
        for kind in dict.fromkeys(key[1] for key in tally if key[0] == way):
            counts = {key[2]: count for key, count in tally.items() if key[:2] == (way, kind)}
            totals.update(counts)
            print(f"{way}, {kind}:", ", ".join(f"{count} {name}" for name, count in counts.items()))
        print(f"{way}, in all:", ", ".join(f"{count} {name}" for name, count in totals.items()))


if __name__ == "__main__":
    main()
