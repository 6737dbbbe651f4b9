"""What training gains on pages that it has not seen.

    python benchmarks/learning.py CORPUS --scorer PROGRAM [--only SET...] [--other-half] [--epochs N]

Trains on every other scan of a set in CORPUS/scored, and reads the rest with the bundled models and with the new ones.
PROGRAM is as for real_pages.py. A newspaper's errors are the pairs of neighbours that differ, 1 - pair_f1.
"""

import argparse
import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from real_pages import SETS, read_all, scored

from chengpin.ocr.settings import PageSettings
from chengpin.ocr.training.run import EPOCHS, train


def copied(scans: list[Path], folder: Path) -> Path:
    folder.mkdir()
    for path in [*scans, *(scan.with_suffix(".txt") for scan in scans)]:
        shutil.copy(path, folder)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--scorer", type=Path, required=True)
    parser.add_argument("--only", nargs="+", choices=SETS, default=["newspaper-1939", "koreana"])
    parser.add_argument("--other-half", action="store_true")
    parser.add_argument("--epochs", type=int, default=EPOCHS)
    asked = parser.parse_args()
    print("| set | characters taught | epochs | minutes | processor minutes | figure | before | after |")
    print("| --- " * 8 + "|")
    for name in asked.only:
        profile, figure = SETS[name]
        scans = [path for path in sorted((asked.corpus / "scored" / name).iterdir()) if path.suffix != ".txt"]
        with TemporaryDirectory() as scratch:
            work = Path(scratch)
            taught = copied(scans[asked.other_half :: 2], work / "taught")
            rest = copied(scans[not asked.other_half :: 2], work / "rest")
            start, used = time.monotonic(), time.process_time()
            result = train([str(taught)], str(work / "models"), profile, epochs=asked.epochs, minutes=24 * 60)
            spent = f"{(time.monotonic() - start) / 60:.1f} | {(time.process_time() - used) / 60:.1f}"
            readings = [read_all(rest, work, PageSettings(profile=profile, models=x)) for x in ("", result.folder)]
            for shown in dict.fromkeys([figure, "pair_f1"]):
                figures = " | ".join(scored(asked.scorer, pages, shown) for pages in readings)
                print(f"| {name} | {result.characters} | {result.epochs} | {spent} | {shown} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
