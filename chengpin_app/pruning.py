"""What `chengpin prune` says and asks."""

import shutil
import sys

import typer

from chengpin.core.messages import Catalogue
from chengpin.delivery.revisions import pruning
from chengpin.delivery.revisions.report import size_text
from chengpin.storage import open_store
from chengpin.storage.owners import abandoned_scratch

message = Catalogue(__name__)

_COUNTED = {
    "record": str(message("prune.records")),
    "cache": str(message("prune.cache")),
    "leftover": str(message("prune.leftovers")),
    "upload": str(message("prune.uploads")),
}


def show_and_prune(destination: str, *, keep: int, days: float, yes: bool, last_copies: bool) -> None:
    found = pruning.survey(destination, keep=keep, days=days, last_copies=last_copies)
    planned = found.removals
    scratch = {folder: sum(entry.size for entry in open_store(folder).entries()) for folder in abandoned_scratch()}
    _show_what_stays(found)
    if not planned and not scratch:
        print(message("prune.nothing"))
        return
    _show(planned)
    for folder, size in scratch.items():
        print(f"{message('prune.scratch')}  {folder}  {size_text(size)}")
    print(f"{message('prune.total')}  {size_text(_size(planned) + sum(scratch.values()))}")
    if planned and open_store(destination).keeps_deleted(planned[0].files[0].key):
        print(message("prune.versioning").in_two_lines)
    if not (yes or (sys.stdin.isatty() and typer.confirm(str(message("prune.confirm"))))):
        print(message("prune.declined"))
        return
    for folder in scratch:
        shutil.rmtree(folder, ignore_errors=True)
    removed = pruning.prune(destination, planned, keep=keep, days=days, last_copies=last_copies)
    freed = _size(removed) + sum(size for folder, size in scratch.items() if not folder.exists())
    print(f"{message('prune.removed')}  {size_text(freed)}")
    if left := len(planned) - len(removed):
        print(message("prune.stayed", left=left))


def _size(removals: list[pruning.Removal]) -> int:
    return sum(removal.size for removal in removals)


def _show(planned: list[pruning.Removal]) -> None:
    for removal in planned:
        if removal.kind == "revision":
            print(f"{message('prune.revision')}  {removal.path}  {size_text(removal.size)}")
            _name_only_copies(removal)
    for kind, label in _COUNTED.items():
        if alike := [removal for removal in planned if removal.kind == kind]:
            print(f"{label}  × {len(alike)}  {size_text(_size(alike)) if kind != 'upload' else ''}".rstrip())


def _name_only_copies(revision: pruning.Removal) -> None:
    for title in revision.only_copy_of:
        print(f"    {message('prune.only-copy')}  {title}")


def _show_what_stays(found: pruning.Survey) -> None:
    for revision in found.last_copies:
        print(f"{message('prune.kept')}  {revision.path}  {size_text(revision.size)}")
        _name_only_copies(revision)
    if found.last_copies:
        print(message("prune.last-copies").in_two_lines)
    for job in found.running:
        print(f"{message('prune.running')}  {job}")
    if found.running:
        print(message("prune.run-in-progress").in_two_lines)
