"""Reading the files of a finished delivery."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import pyvips
from lxml import etree

from chengpin.checking.probes import parsed_xml
from chengpin.checking.tree import Damaged, Tree
from chengpin.core.elements import text_of
from chengpin.core.errors import BadInput, Problem, gathered_into
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.revisions.publishing import POINTER, RECEIPT, TREE
from chengpin.intake.frame import Undecodable
from chengpin.intake.images import decode_image
from chengpin.lines import LINES, standard_of
from chengpin.site.model import PageSource
from chengpin.storage import Store
from chengpin.storage.scratch import scratch

message = Catalogue(__name__)


class Delivered:
    """A tree, and what could not be read in it."""

    def __init__(self, store: Store, *, line: str = "", only: Collection[str] | None = None) -> None:
        """`only` has its own paths, where other deliveries lie in the same folder."""
        self.store, self.tree = store, Tree(store)
        if only is not None:
            self.tree.sizes = {path: size for path, size in self.tree.sizes.items() if path in only}
            self.tree.faults = [fault for fault in self.tree.faults if fault.path in only]
        self.problems: list[Problem] = []
        self.shown = True
        """If not, only its restrictions count."""
        self.receipt = store.parent().load_cached(RECEIPT, Receipt) if store.name == TREE else None
        # By their hashes, files are known again in the next revision. A bare tree has only the store's word.
        listed = self.receipt.files if self.receipt else {}
        self._versions = {path: file.sha256 for path, file in listed.items() if file.size == self.tree.sizes.get(path)}
        if len(self._versions) < len(self.tree.sizes):
            self._versions = {entry.key: entry.version for entry in store.entries()} | self._versions
        self.named = sorted({*self.tree.sizes, *listed, *(fault.path for fault in self.tree.faults)})
        """Every file that should be there, whether or not it is."""
        known = (line for line in LINES if standard_of(line).recognises(self.tree))
        self.line = self.receipt.line if self.receipt else line or next(known, "")
        if not self.line or not self.named:
            raise BadInput.of(store.url(), message("site.no-delivery"))
        self.pass_over(fault.path for fault in self.tree.faults)
        if not self.tree.sizes:
            self.problems += self.lacks("", self.named[0]).problems

    def pass_over(self, paths: Iterable[str]) -> None:
        self.problems += [Problem.of(self.store.url(path), message("site.misplaced")) for path in paths]

    def recipe(self, *paths: str) -> str:
        return fingerprint([(path.rpartition("/")[2], self._versions.get(path)) for path in paths])

    def lacks(self, where: str, what: str) -> BadInput:
        return BadInput.of(self.store.url(where), message("site.file-missing", what=what))

    def damaged(self, path: str, reason: object) -> BadInput:
        return BadInput.of(self.store.url(path), message("site.file-damaged", reason=reason))

    def gathering(self) -> AbstractContextManager[None]:
        return gathered_into(self.problems)

    @contextmanager
    def fetch(self, path: str) -> Iterator[Path]:
        try:
            with self._local(path) as local:
                yield local
        except (Undecodable, FileNotFoundError, PermissionError) as error:
            raise self.damaged(path, error) from error

    def image(self, path: str) -> pyvips.Image:
        with self.fetch(path) as local:
            return decode_image(local, 0).image

    def cover(self, path: str | None) -> PageSource | None:
        return PageSource(["1"], "封面", lambda: (self.image(path), [])) if path else None

    def xml(self, path: str) -> etree._Element:
        """Without namespaces, which no standard of ours needs to tell its elements apart."""
        if path not in self.tree.sizes:
            raise self.lacks(path, path.rpartition("/")[2])
        try:
            root = parsed_xml(self.store.read(path))
        except (Damaged, FileNotFoundError, PermissionError) as error:
            raise self.damaged(path, error) from error
        for element in root.iter("{*}*"):
            element.tag = element.tag.rpartition("}")[2]
        return root

    def _local(self, path: str) -> AbstractContextManager[Path]:
        return scratch.fetch(self.store, path, self._versions[path])


def current_tree(job: Store) -> Store | None:
    pointer = job.load(POINTER, Pointer) if job.stat(POINTER) else None
    return job.sub(pointer.tree) if pointer else None


def texts(element: etree._Element, path: str) -> list[str]:
    found = (" ".join(text_of(child).split()) for child in element.iterfind(path))
    return [text for text in found if text]


def text(element: etree._Element, path: str) -> str:
    return next(iter(texts(element, path)), "")
