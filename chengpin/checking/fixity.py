"""Files against the hashes that were promised for them: by a receipt, or by a bag's own manifests."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged, Standard, Tree
from chengpin.core import limits
from chengpin.storage import Store

_MANIFESTS = ["manifest-sha256.txt", "tagmanifest-sha256.txt"]
_TOLD_BY_A_BAG = {"receipt.changed": "bag.changed", "receipt.missing": "bag.missing", "receipt.extra": "bag.extra"}


def differences(store: Store, hashes: Mapping[str, str], folder: str = "") -> list[Violation]:
    """Of all the files in the store, or of those in one folder of it."""
    start = f"{folder}/".lstrip("/")
    tree = Tree(store.sub(folder) if folder else store)
    found = list(
        tree.against({path.removeprefix(start): own for path, own in hashes.items() if path.startswith(start)})
    )
    return [Violation(fault.rule, start + fault.path, **fault.values) for fault in [*tree.faults, *found]]


def _manifest(path: Path) -> dict[str, str]:
    if path.stat().st_size > 16 * limits.DOCUMENT_BYTES:
        raise Damaged("too large")
    lines = [
        re.fullmatch(r"([0-9a-fA-F]{64})[ \t]+(.+)", line) for line in path.read_text("utf-8-sig").split("\n") if line
    ]
    if not all(lines):
        raise Damaged("a line is not a SHA-256 and a path")
    return {line[2]: line[1].lower() for line in lines if line}


def _inspect(tree: Tree) -> Iterator[Violation]:
    if _MANIFESTS[0] not in tree.sizes:
        yield Violation("bag.no-manifest", _MANIFESTS[0])
    manifests = tree.probe([name for name in _MANIFESTS if name in tree.sizes], _manifest)
    if _MANIFESTS[0] in manifests:
        for fault in tree.against({path: own for listed in manifests.values() for path, own in listed.items()}):
            if fault.rule != "receipt.extra" or fault.path.startswith("data/"):  # a tag file need not be listed
                yield Violation(_TOLD_BY_A_BAG[fault.rule], fault.path)


BAG = Standard("archive", "BagIt（RFC 8493）", "chengpin.checking", lambda tree: "bagit.txt" in tree.sizes, _inspect)
