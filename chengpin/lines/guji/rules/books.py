"""What must hold across a book: its lists, its ids, its formats and its images."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from chengpin.checking import contents
from chengpin.checking.probes import ImageFacts, image_facts, xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.lines.guji.rules.documents import Element, Schema, numbers, whole
from chengpin.lines.guji.rules.inside import Leaf, check_leaves, check_places, leaf_of
from chengpin.lines.guji.rules.inventory import BookFiles, VolumeFiles
from chengpin.lines.guji.rules.pages import check_formats, check_page

_BATCH = 50
"""Leaves in memory at once."""


def check_book(tree: Tree, book: BookFiles) -> list[Violation]:
    return _BookCheck(tree, book).found


class _BookCheck:
    def __init__(self, tree: Tree, book: BookFiles) -> None:
        self.found: list[Violation] = []
        self._tree, self._schema = tree, Schema()
        self._owners: dict[int, str] = {}
        self._brackets: list[tuple[int, str, int, int | None]] = []
        self._spans: list[tuple[str, int, int]] = []
        self._leaves: list[Leaf] = []
        self._all_read = True
        if (listing := self._listing(book.listing, "book")) is not None:
            self._compare(book.listing, [volume.get("name", "") for volume in listing], list(book.volumes))
        for volume in book.volumes.values():
            self._volume(volume)
        self.found += check_places(self._leaves)
        if self._all_read and self._owners:
            if min(self._owners) != 1:
                self.found.append(Violation("guji.id.first", book.path, id=min(self._owners)))
            elif all(violation.rule != "guji.id.page" for violation in self.found):
                self._count_leaves()
            self._pair_brackets()

    def _count_leaves(self) -> None:
        ids = sorted(self._owners)
        for before, after in pairwise(ids):
            if after - before > 1:
                self.found.append(Violation("guji.id.gap", self._owners[after], before=before, after=after))
        # The loss of the last leaves makes no gap, but the format that they used still names them.
        for path, first, last in self._spans:
            if first <= ids[-1] < last:
                self.found.append(Violation("guji.format.range", path, stated=last, last=ids[-1]))

    def _read(self, paths: Sequence[str], kind: str) -> Iterator[tuple[str, Element | None]]:
        for start in range(0, len(paths), _BATCH):
            roots = self._tree.probe(paths[start : start + _BATCH], xml_root)
            for path in paths[start : start + _BATCH]:
                yield path, self._schema.content(path, roots[path], kind, self.found) if path in roots else None

    def _listing(self, path: str, kind: str) -> Element | None:
        """The standard leaves these files' content open, so only those in our form are held to it."""
        root = self._tree.probe([path], xml_root).get(path) if path else None
        ours = root is not None and path.rpartition("/")[2] == f"{kind.title()}.xml" and root.tag == "root"
        return self._schema.content(path, root, kind, self.found) if root is not None and ours else None

    def _compare(self, path: str, listed: list[str], present: list[str]) -> None:
        counts = Counter(listed)
        wrong = [name for name in dict.fromkeys([*listed, *present]) if counts[name] != 1 or name not in present]
        self.found += [Violation("guji.tree.listing", path, name=name) for name in wrong]

    def _volume(self, volume: VolumeFiles) -> None:
        leaves = volume.folders["XML"]
        listed = {}
        if (listing := self._listing(volume.listing, "volume")) is not None:
            self._compare(volume.listing, [leaf.get("file", "") for leaf in listing], list(leaves))
            listed = {leaves.get(leaf.get("file", "")): whole(leaf, "page_id") for leaf in listing}
        unused = {path for folder in ("Image", "Cutout") for path in volume.folders[folder].values()}
        facts = self._tree.probe(sorted(unused), image_facts)
        self.found += contents.check_formats(facts)
        shown = []
        formats = next(self._read([volume.formats], "formats"))[1] if volume.formats else None
        complete = formats is not None
        if formats is not None:
            self.found += check_formats(volume.formats, formats)
            for use in formats.iter("using_page"):
                spans = re.findall(r"(\d+)\s*-\s*(\d+)", use.get("page_id_range", ""))
                self._spans += [(volume.formats, int(first), int(last)) for first, last in spans]
            unused -= self._images(volume.formats, formats, volume, facts)
        for path, page in self._read(list(leaves.values()), "page"):
            if page is None:
                complete = self._all_read = False
                continue
            number = whole(page, "page_id")
            if self._owners.setdefault(number, path) != path:
                self.found.append(Violation("guji.id.page", path, id=number, other=self._owners[number]))
            if listed.get(path, number) != number:
                self.found.append(Violation("guji.tree.listing", volume.listing, name=f"page_id {listed[path]}"))
            self._brackets += [(number, path, whole(b, "type"), b.sourceline) for b in page.iter("bracket")]  # type: ignore[misc]
            self.found += check_page(path, page, formats)
            unused -= self._images(path, page, volume, facts)
            image = volume.folders["Image"].get(page.get("image_name", ""), "")
            if image in facts and (glance := facts[image].glance):
                shown.append(leaf_of(self._tree, path, page, image, glance))
        self.found += check_leaves(volume.path, shown)
        self._leaves += shown
        if complete:
            self.found += [Violation("guji.tree.unused", path) for path in sorted(unused)]

    def _images(self, path: str, content: Element, volume: VolumeFiles, facts: dict[str, ImageFacts]) -> set[str]:
        """Checks the images that a file names, and returns their paths."""
        used = set()
        for element in content.iter("page", "image", "image_block", "blur", "gaiji"):
            folder = "Image" if element.tag == "page" else "Cutout"
            name = element.get("name" if element.tag == "image" else "image_name", "")
            target = volume.folders[folder].get(name)
            if target is None:
                self.found.append(Violation("guji.ref.file", path, line=element.sourceline, name=f"{folder}/{name}"))
                continue
            used.add(target)
            # A format has a resolution of its own, so its images may be of any size.
            if target in facts and element.tag != "image":
                self.found += _against_image(path, element, name, facts[target])
        return used

    def _pair_brackets(self) -> None:
        opened: list[tuple[str, int | None]] = []
        lone = []
        for _, path, kind, line in sorted(self._brackets, key=lambda bracket: bracket[0]):
            if kind == 1:
                opened.append((path, line))
            elif kind == 2 and opened:
                opened.pop()
            elif kind == 2:
                lone.append((path, line))
        self.found += [Violation("guji.bracket.pair", path, line=line) for path, line in [*lone, *opened]]


def _against_image(path: str, element: Element, name: str, facts: ImageFacts) -> Iterator[Violation]:
    if element.tag == "page":
        (width,), (height,), (dpi,) = (numbers(element, key) for key in ("page_width", "page_height", "dpi"))
        if facts.dpi and abs(facts.dpi[0] - dpi) > 1:
            yield Violation("guji.image.dpi", path, name=name, stated=dpi, actual=facts.dpi[0])
    else:
        left, top, right, bottom = numbers(element, "region")
        width, height = right - left, bottom - top
    if max(abs(width - facts.size[0]), abs(height - facts.size[1])) > 1:
        stated, actual = f"{width:g}×{height:g}", f"{facts.size[0]}×{facts.size[1]}"
        yield Violation("guji.image.size", path, name=name, stated=stated, actual=actual)
