"""The product lines. Each is a package with `rules.STANDARD` and a `template` folder, and has a flow of its name."""

import re
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from importlib.resources import files

from chengpin.checking.checker import check_tree
from chengpin.checking.deep import SAMPLE_PAGES, Sampling
from chengpin.checking.disc_images import DiscImages, images_at
from chengpin.checking.fixity import BAG, differences
from chengpin.checking.media import is_medium, top_folders
from chengpin.checking.rules import Finding, Verdict, Violation
from chengpin.checking.tree import Damaged, Standard, Tree, is_outside
from chengpin.checking.zipped import Zipped
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.archive.layout import FOLDER as ARCHIVE
from chengpin.delivery.media import discs
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.review.acceptance import with_acceptance
from chengpin.delivery.revisions.audit import AUDIT, TITLE, audit, is_destination
from chengpin.delivery.revisions.publishing import POINTER, RECEIPT, TREE
from chengpin.intake.job_file import JobFile
from chengpin.storage import Store, open_store

__all__ = ["LINES", "check", "known_line", "line_of_job", "standard_of", "write_template"]

message = Catalogue(__name__)

LINES = ("book", "export", "moc", "guji", "newspaper")


def known_line(name: str, where: str) -> str:
    if name.strip().lower() not in LINES:
        choice = ", ".join(LINES)
        raise BadInput.of(where, message("line.unknown", name=name, choice=choice))
    return name.strip().lower()


def standard_of(line: str) -> Standard:
    standard: Standard = import_module(f"{__name__}.{known_line(line, 'line')}.rules").STANDARD
    return standard


def standard_for(verdict: Verdict) -> Standard:
    """What a report of it is headed with."""
    ours = {BAG.line: BAG, AUDIT: replace(BAG, line=AUDIT, title=TITLE)}
    return ours.get(verdict.line) or standard_of(verdict.line)


def line_of_job(job: str) -> str:
    file = JobFile.read(open_store(job), lenient=True)
    return known_line(file.line, file.locator()("line"))


def write_template(line: str, folder: str) -> list[str]:
    """Starts a job in the folder, and returns the files written. Nothing there is overwritten."""
    store = open_store(folder)
    template = files(f"{__name__}.{known_line(line, 'LINE')}") / "template"
    contents = {file.name: file.read_text(encoding="utf-8") for file in template.iterdir()}
    contents["job.toml"] = contents["job.toml"].replace("\nline = ", "\nformat_version = 1\nline = ", 1)
    contents["job.toml"] += files("chengpin.delivery.jobs").joinpath("shared_options.toml").read_text(encoding="utf-8")
    if taken := [name for name in contents if store.stat(name)]:
        raise BadInput.of(store.url(taken[0]), message("init.file-exists"))
    for name, text in contents.items():
        # Excel takes a CSV file for UTF-8 only when it has the mark.
        store.write(name, text.encode("utf-8-sig" if name.endswith(".csv") else "utf-8"))
    if scans := store.local_path("scans"):
        scans.mkdir(exist_ok=True)
    return [store.url(name) for name in sorted(contents)]


def check(
    location: str, *, line: str = "", receipt: str = "", deep: bool = False, seed: int = 0, sample: int = SAMPLE_PAGES
) -> Verdict:
    """Checks a tree, a revision's folder, a job's folder at its current revision, a disc image or a folder of them.

    Any of the folders may be a ZIP. A receipt, given or lying beside the tree or the images' folder, adds its hashes
    and its waivers. `deep` also reads `sample` pages afresh, which `seed` chooses.

    An archive is held to its manifests. A whole destination gives an `Audit` of its current revisions.
    """
    if sample < 1:
        raise BadInput.of("sample", message("check.sample-size", sample=sample))
    record = None
    if receipt:
        place = open_store(receipt)
        record = place.parent().load(place.name, Receipt)
        if record is None:
            raise BadInput.of(receipt, message("check.no-receipt"))
    store = open_store(location)
    if archive := Zipped.at(store):
        store = unwrapped(archive, record)
    try:
        return _check(store, line, record, Sampling(seed, sample) if deep else None)
    except Damaged as error:  # a pointer, a receipt or a disc image in an archive
        raise BadInput.of(location, message("check.archive-damaged", error=error)) from error


def unwrapped(archive: Store, record: Receipt | None = None) -> Store:
    """Zipping a folder puts it around its contents, unless it is the tree's only medium or item."""
    only, *others = archive.children()
    if others or archive.stat(only):
        return archive
    inside = archive.sub(only).children()
    is_wrapper = only in inside or POINTER in inside or RECEIPT in inside
    belongs = is_medium(only) or "TIFF" in inside or (record and only in top_folders(record.files))
    return archive if belongs and not is_wrapper else archive.sub(only)


def _check(store: Store, line: str, record: Receipt | None, deep: Sampling | None) -> Verdict:
    if store.stat("bagit.txt") and not (line or record):
        return check_tree(Tree(store), BAG)
    if is_destination(store):
        if line or record or deep:
            raise BadInput.of(store.url(), message("check.options-of-one"))
        return audit(store)
    store, images = images_at(store)
    if not images and store.stat(POINTER) and (pointer := store.load(POINTER, Pointer)):
        store = _inner(store, pointer.tree)
    elif not images and store.stat(RECEIPT) and TREE in store.children():
        store = _inner(store, TREE)
    beside = None
    if record is None and store.name == (discs.FOLDER if images else TREE):
        record = store.parent().load(RECEIPT, Receipt)
        beside = store.parent() if record else None
    if not images:
        return _judge(Tree(store, beside=beside), line, record, deep)
    with closing(DiscImages(store, images)) as mounted:
        return _judge_images(mounted, line, record, deep)


def _inner(store: Store, key: str) -> Store:
    if is_outside(store, key):
        raise BadInput.of(store.url(key), message("check.link-outside"))
    return store.sub(key)


def _judge_images(images: DiscImages, line: str, record: Receipt | None, deep: Sampling | None) -> Verdict:
    alone = len(images.discs) == 1 and not (record and len(record.media) == 1)
    if record:
        folders = {medium.label: discs.folder_of(medium, record.files) for medium in record.media}
        images.mount(folders)
        if alone:
            start = f"{folders.get(images.discs[0].label, images.discs[0].label)}/"
            files = {path: entry for path, entry in record.files.items() if path.startswith(start)}
            record = record.model_copy(update={"files": files})
    elif alone and not any(standard_of(name).recognises(Tree(images)) for name in ([line] if line else LINES)):
        images.mount({images.discs[0].label: ""})  # a delivery on one disc may have no folder for it
    return _judge(Tree(images), line, record, deep, one_medium=alone)


def _excused(finding: Finding, standard: Standard, record: Receipt) -> Finding:
    """What passed when it was delivered still passes."""
    since, made = (
        [int(number) for number in re.findall(r"\d{1,9}", release)]
        for release in (standard.rules[finding.rule].since, record.tools.get("chengpin", ""))
    )
    excused = finding.severity == "error" and made and made < since
    return finding.model_copy(update={"severity": "warning"}) if excused else finding


def _of_archive(revision: Store | None, record: Receipt) -> list[Violation]:
    """The receiver's copy of a revision has none."""
    if revision is None or ARCHIVE not in revision.children():
        return []
    hashes = {path: entry.sha256 for path, entry in record.extras.items() if path.startswith(f"{ARCHIVE}/")}
    return differences(revision, hashes, ARCHIVE) if hashes else []


def _judge(
    tree: Tree, line: str, record: Receipt | None, deep: Sampling | None, *, one_medium: bool = False
) -> Verdict:
    store = tree.store
    if not tree.sizes and not record:
        raise BadInput.of(store.url(), message("check.no-files"))
    line = (
        line
        or (record.line if record else "")
        or next((name for name in LINES if standard_of(name).recognises(tree)), "")
    )
    if not line:
        raise BadInput.of(store.url(), message("check.unknown-delivery"))
    if record is None:
        return check_tree(tree, standard_of(line), one_medium=one_medium, deep=deep)
    hashes = {path: entry.sha256 for path, entry in record.files.items()}
    verdict = check_tree(
        tree,
        standard_of(line),
        waivers=record.waivers,
        hashes=hashes,
        known=_of_archive(tree.beside, record),
        one_medium=one_medium,
        deep=deep,
        lacking=record.lacking,
    )
    verdict.findings = [_excused(finding, standard_of(line), record) for finding in verdict.findings]
    # A sample speaks only for the files that it was drawn from.
    altered = line != record.line or any(finding.rule.startswith("receipt.") for finding in verdict.findings)
    if altered:
        return verdict
    return with_acceptance(verdict, record.acceptances, record.waivers).model_copy(update={"deep": verdict.deep})
