"""How well newspaper pages are cut into articles.

    python -m benchmarks.article_scores [--pages 105] [--drawn 23] [--corpus CORPUS --scorer PROGRAM]

Generated pages are judged as records with simulated faults, and as images that are really read. CORPUS has
`articles/`, `newspapers/`, `scored/newspaper-1939/` and `boxes/`. PROGRAM delivers the real pages and scores their XML.
"""

import argparse
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from benchmarks.newsprint.drawing import image_of, truth_of
from benchmarks.newsprint.misreading import record_of
from benchmarks.newsprint.pages import compose, kind_of
from benchmarks.newsprint.scoring import f1, headlines_found, tally
from chengpin.documents.articles import Article, find_articles
from chengpin.intake.images import decode_image
from chengpin.lines.newspaper.names import PageName, Printed
from chengpin.lines.newspaper.sheets import halves, part_of
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import Page


def read(path: Path) -> Page:
    return read_frame(decode_image(path, 0), PageSettings(profile="newspaper"))[0]


def generated(pages: int, drawn: bool) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(pages):
        sheet = compose(seed)
        truth = truth_of(sheet)
        if drawn:
            with TemporaryDirectory() as folder:
                image_of(sheet).save(path := Path(folder, "page.jpg"), quality=80, dpi=(300, 300))
                page = read(path)
        else:
            page = record_of(sheet, seed)[0]
        count = tally(truth, page, find_articles(page))
        counts[kind_of(seed)] += count
        counts["all"] += count
    for kind, count in sorted(counts.items()):
        print(f"{'drawn' if drawn else 'records'}, {kind}: whole {f1(count):.3f}", dict(sorted(count.items())))


def items_of_sheet(sheet: Page) -> list[Article]:
    sides = halves(sheet, Printed(pages=(PageName(series="", number=1), PageName(series="", number=4))))
    return [article for side in sides.values() for article in find_articles(part_of(sheet, side))]


def true_headlines(path: Path) -> list[list[str]]:
    articles = etree.parse(path).iterfind('.//div[@type="article"]')
    return ["".join(next(article.iter("p")).itertext()).split() for article in articles]


def microfilm(corpus: Path) -> None:
    for scan in sorted(corpus.glob("scored/newspaper-1939/*.jpg")):
        items = items_of_sheet(read(scan))
        found = headlines_found(true_headlines(corpus / f"boxes/{scan.stem}.articles.xml"), items)
        print(f"{scan.stem}: {sum(found)} of {len(found)} headlines, among {len(items)} items")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=105)
    parser.add_argument("--drawn", type=int, default=23)
    parser.add_argument("--corpus", type=Path)
    parser.add_argument("--scorer", nargs="+")
    arguments = parser.parse_args()
    generated(arguments.pages, drawn=False)
    generated(arguments.drawn, drawn=True)
    if corpus := arguments.corpus:
        microfilm(corpus)
        if arguments.scorer:
            command = ["--chengpin", str(Path(sys.executable).with_name("chengpin")), "--pages"]
            subprocess.run([*arguments.scorer, corpus / "articles", corpus / "newspapers", *command], check=True)


if __name__ == "__main__":
    main()
