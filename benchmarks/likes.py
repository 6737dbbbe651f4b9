"""The desk's help with old type: look-alikes, rare characters, and its estimate of the errors left.

    python benchmarks/likes.py FOLDER --work DIR [--profile guji]

FOLDER has scans, each with its true text in NAME.txt, with which the reading is aligned. The first, third, fifth…
pages are those on which the weights were chosen, and the rest are set aside. Rare characters are measured if
CHENGPIN_CHARACTERS names a table.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

from desk import leave_job, read_scans
from rapidfuzz.distance import Levenshtein

from chengpin.core.text import is_han
from chengpin.ocr.engines.models import borrowed_networks
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.likeness import Named
from chengpin.proofreading.remaining import remaining
from chengpin.records import Box
from chengpin_app.desk.glyphs import PageGlyphs, glyphs_of
from chengpin_app.desk.state import Desk

LONGEST_MISREAD_RUN = 3
"""A longer one is more likely a slip of the alignment."""


@dataclass(frozen=True)
class Glyph:
    page: PageGlyphs
    at: int
    truth: str

    @property
    def read(self) -> str:
        return self.page.text[self.at]

    @property
    def box(self) -> Box:
        return Box(*self.page.boxes[self.at].tolist())

    @property
    def offers(self) -> str:
        return self.page.offers.get(self.at, "")


def aligned(page: PageGlyphs, truth: str) -> list[Glyph]:
    truth = "".join(truth.split())
    return [
        Glyph(page, start + offset, truth[other + offset])
        for tag, start, end, other, _ in Levenshtein.opcodes(page.text, truth).as_list()
        if tag == "equal" or (tag == "replace" and end - start <= LONGEST_MISREAD_RUN)
        for offset in range(end - start)
        if is_han(truth[other + offset])
    ]


def look_alikes(desk: Desk, pages: list[PageGlyphs], glyphs: list[Glyph], alphabet: set[str]) -> None:
    """A proofreader corrects the first misreading of each character. The others are to be found."""
    known = {(glyph.page.index, glyph.at): glyph for glyph in glyphs}
    wrong = [glyph for glyph in glyphs if glyph.read != glyph.truth]
    firsts = {glyph.truth: glyph for glyph in reversed(wrong)}
    offered = []
    for first in firsts.values():
        named = Named(first.read, first.offers, first.truth)
        for score, page, at in desk.shapes.likes(desk.job("book"), pages, first.page, first.box, named, 600).found:
            if other := known.get((page.index, at)):
                offered.append((named.is_sure(score), first.truth, other.truth == first.truth))
    for name, chars in (("all", firsts.keys()), ("outside the alphabet", firsts.keys() - alphabet)):
        wanted = sum(glyph.truth in chars for glyph in wrong) - len(chars)
        print(f"  {name}: {len(chars)} corrections, {wanted} others to find")
        for tier, only_sure in (("shown", False), ("ticked", True)):
            some = [right for sure, truth, right in offered if (sure or not only_sure) and truth in chars]
            precision, recall = sum(some) / max(len(some), 1), sum(some) / max(wanted, 1)
            print(f"    {tier}: {len(some)}, precision {precision:.0%}, recall {recall:.0%}")


def rare_characters(desk: Desk, glyphs: list[Glyph], alphabet: set[str]) -> None:
    if (components := desk.rare.components) is None:
        return
    ranks = []
    for glyph in {glyph.truth: glyph for glyph in reversed(glyphs) if glyph.truth not in alphabet}.values():
        shape = desk.shapes.shape(desk.job("book"), glyph.page, glyph.box)
        found = desk.rare.by_likeness(components.resembling(glyph.read + glyph.offers), shape)
        ranks.append(found.index(glyph.truth) if glyph.truth in found else 10**6)
    within = ", ".join(f"{sum(rank < head for rank in ranks)} in the first {head}" for head in (10, 60))
    print(f"  of {len(ranks)} characters outside the alphabet, with nothing typed: {within}")


def errors_left(glyphs: list[Glyph]) -> None:
    queue = sorted(((float(own.page.doubts[own.at]), own.read != own.truth) for own in glyphs), reverse=True)
    doubts, wrong = zip(*queue, strict=True)
    for share in (0.05, 0.1, 0.2, 0.4):
        head = round(share * len(queue))
        if left := remaining(doubts[:head], wrong[:head], doubts[head:]):
            estimate = f"{left.errors:.0f} ({left.low:.0f} to {left.high:.0f})"
            print(f"  after {share:.0%} of the queue: {sum(wrong[head:])} errors left, estimated {estimate}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--profile", default="guji")
    asked = parser.parse_args()
    refs = read_scans(asked.folder, asked.work, PageSettings(profile=asked.profile))
    leave_job("book", asked.folder, asked.work, refs)
    desk = Desk(str(asked.work), lambda line, source: "")
    everything = glyphs_of(desk.job("book")).pages(desk.job("book"), range(len(refs)))
    with borrowed_networks() as networks:
        alphabet = set(networks.alphabet)
    for name, pages in (("tuned on", everything[::2]), ("set aside", everything[1::2])):
        truths = [(asked.folder / refs[page.index].file.key).with_suffix(".txt") for page in pages]
        glyphs = [
            own for page, path in zip(pages, truths, strict=True) for own in aligned(page, path.read_text("utf-8-sig"))
        ]
        print(f"{name}: {len(pages)} pages, {len(glyphs)} characters aligned")
        look_alikes(desk, pages, glyphs, alphabet)
        rare_characters(desk, glyphs, alphabet)
        errors_left(glyphs)


if __name__ == "__main__":
    main()
