"""Masters, covers, PDFs and texts: 2.1 and 2.4."""

from collections import Counter
from collections.abc import Iterator, Mapping

from chengpin.checking.probes import ImageFacts, image_facts, is_utf8, pdf_page_sizes
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.lines.moc.rules.inventory import MASTER_KINDS, File, Inventory, Publication

_FORMS = {"rgb": ("TIFF", "RGB", "raw"), "jpeg": ("JPEG", "RGB", ""), "bw": ("TIFF", "1", "group4")}


def check_files(tree: Tree, inventory: Inventory) -> Iterator[Violation]:
    images = tree.probe(inventory.paths(*MASTER_KINDS, "cover"), image_facts)
    pdfs = tree.probe(inventory.paths("pdf"), pdf_page_sizes)
    yield from (
        Violation("moc.ocr.encoding", path)
        for path, ok in tree.probe(inventory.paths("text"), is_utf8).items()
        if not ok
    )
    for book in inventory.publications.values():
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
        yield from _check_pdfs(book, pdfs, images)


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
