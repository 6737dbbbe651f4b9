"""Masters, covers, PDFs and texts: 2.1 and 2.4."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path

from chengpin.checking.contents import Cover, check_covers
from chengpin.checking.pdf_contents import PageContent, pdf_contents
from chengpin.checking.probes import ImageFacts, image_facts, is_utf8, pdf_page_sizes
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.checking.wording import Wording, file_text
from chengpin.lines.moc.rules.inside import Inside, check_inside, cover_of
from chengpin.lines.moc.rules.inventory import MASTER_KINDS, File, Inventory, Publication

_FORMS = {"rgb": ("TIFF", "RGB", "raw"), "jpeg": ("JPEG", "RGB", ""), "bw": ("TIFF", "1", "group4")}


def check_files(tree: Tree, inventory: Inventory) -> Iterator[Violation]:
    covers: list[Cover] = []
    for book in inventory.publications.values():
        own = Inventory(book.files)
        images = tree.probe(own.paths(*MASTER_KINDS, "cover"), image_facts, spread=True)
        pdfs, texts = tree.probe(own.paths("pdf"), _pdf, spread=True), tree.probe(own.paths("text"), _text)
        yield from (Violation("moc.ocr.encoding", path) for path, (is_right, _) in texts.items() if not is_right)
        masters = book.masters
        if gaps := [number for number in range(1, max(masters, default=1) + 1) if number not in masters]:
            yield Violation(
                "moc.name.sequence", book.system_id, numbers=", ".join(f"{number:04}" for number in gaps[:10])
            )
        for master in masters.values():
            if master.path in images:
                yield from _check_master(master, images[master.path])
        cover = book.only("cover")
        if cover is None:
            yield Violation("moc.cover.missing", book.system_id)
        elif (facts := images.get(cover.path)) and (facts.format != "JPEG" or max(facts.size) != 800):
            yield Violation("moc.cover.size", cover.path, format=facts.format, side=max(facts.size))
        yield from _check_texts(book)
        faults = list(_check_pdfs(book, {path: sizes for path, (sizes, _) in pdfs.items()}, images))
        yield from faults
        inside = Inside(
            images,
            {path: pages for path, (_, pages) in pdfs.items()},
            {path: wording for path, (_, wording) in texts.items()},
        )
        yield from check_inside(tree, book, inside, paged=all(fault.rule != "moc.pdf.pages" for fault in faults))
        covers += cover_of(book, inside)
    yield from check_covers(covers)


def _pdf(path: Path) -> tuple[list[tuple[float, float]], list[PageContent]]:
    """Each page has a master of its own to match, so a sample would not do."""
    return pdf_page_sizes(path), pdf_contents(path, every_page=True)


def _text(path: Path) -> tuple[bool, Wording]:
    return is_utf8(path), Wording.of(file_text(path))


def _check_master(master: File, facts: ImageFacts) -> Iterator[Violation]:
    if (facts.format, facts.mode, facts.compression) != _FORMS[master.kind] or facts.frames != 1:
        found = " ".join(
            filter(None, [facts.format, facts.mode, facts.compression, f"×{facts.frames}" * (facts.frames > 1)])
        )
        wanted = {"rgb": "TIFF RGB 24 bit, raw", "jpeg": "JPEG RGB 24 bit", "bw": "TIFF 1 bit, CCITT G4"}[master.kind]
        yield Violation("moc.master.form", master.path, found=found, wanted=wanted)
    elif facts.quality is not None and abs(facts.quality - 75) > 3:
        yield Violation("moc.master.quality", master.path, quality=facts.quality)
    if facts.dpi is None or min(facts.dpi) < 299:
        yield Violation("moc.master.resolution", master.path, dpi=round(min(facts.dpi)) if facts.dpi else "?")
    elif max(facts.dpi) > 301:
        yield Violation("moc.master.oversampled", master.path, dpi=round(max(facts.dpi)))


def _check_texts(book: Publication) -> Iterator[Violation]:
    texts, readable = book.numbered("text"), book.numbered("jpeg", "bw")
    yield from (Violation("moc.ocr.missing", file.path) for number, file in readable.items() if number not in texts)
    yield from (Violation("moc.ocr.unmatched", file.path) for number, file in texts.items() if number not in readable)


def _check_pdfs(
    book: Publication, pdfs: Mapping[str, list[tuple[float, float]]], images: Mapping[str, ImageFacts]
) -> Iterator[Violation]:
    masters, files = book.masters, book.numbered("pdf")
    if any(file.path not in pdfs for file in files.values()):
        return  # reported as damaged
    covered = Counter(first + offset for first, file in files.items() for offset in range(len(pdfs[file.path])))
    covered.subtract(range(1, max(masters, default=0) + 1))
    if odd := sorted(number for number, surplus in covered.items() if surplus):
        yield Violation("moc.pdf.pages", book.system_id, numbers=", ".join(f"{number:04}" for number in odd[:10]))
        return
    for first, file in files.items():
        for number, size in enumerate(pdfs[file.path], first):
            facts = images.get(masters[number].path) if number in masters else None
            if facts and facts.dpi:
                true_size = [72 * pixels / dpi for pixels, dpi in zip(facts.size, facts.dpi, strict=True)]
                if any(abs(side - true) > 1 + 0.01 * true for side, true in zip(size, true_size, strict=True)):
                    yield Violation("moc.pdf.scale", file.path, page=number)
                    break
