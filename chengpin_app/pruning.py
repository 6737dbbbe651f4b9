"""What `chengpin prune` says and asks."""

import shutil
import sys

import typer

from chengpin.delivery.revisions import pruning
from chengpin.delivery.revisions.report import size_text
from chengpin.storage import open_store
from chengpin.storage.owners import abandoned_scratch

_COUNTED = {
    "record": "不再使用的识别记录 unused records",
    "cache": "缓存文件 cached files",
    "leftover": "中断的运行留下的临时文件 temporary files of killed runs",
    "upload": "未传完的分段上传（不计大小） unfinished uploads, not in the total",
}


def show_and_prune(destination: str, *, keep: int, days: float, yes: bool, last_copies: bool) -> None:
    found = pruning.survey(destination, keep=keep, days=days, last_copies=last_copies)
    planned = found.removals
    scratch = {folder: sum(entry.size for entry in open_store(folder).entries()) for folder in abandoned_scratch()}
    _show_what_stays(found)
    if not planned and not scratch:
        print("没有可清理的。Nothing to remove.")
        return
    _show(planned)
    for folder, size in scratch.items():
        print(f"中断的运行留下的临时目录 scratch folder  {folder}  {size_text(size)}")
    print(f"合计 total  {size_text(_size(planned) + sum(scratch.values()))}")
    if planned and open_store(destination).keeps_deleted(planned[0].files[0].key):
        print(
            "存储桶开启过版本控制：删除的文件会留作历史版本，照样占空间、计费。请在桶上设置生命周期规则来清除历史版本。\n"
            "    The bucket has versioning, which keeps the bytes of deleted files. "
            "Give it a lifecycle rule that expires noncurrent versions."
        )
    if not (yes or (sys.stdin.isatty() and typer.confirm("删除这些？Remove them?"))):
        print("什么也没有删除；加上 --yes 才会删除。Nothing was removed; --yes removes them.")
        return
    for folder in scratch:
        shutil.rmtree(folder, ignore_errors=True)
    removed = pruning.prune(destination, planned, keep=keep, days=days, last_copies=last_copies)
    freed = _size(removed) + sum(size for folder, size in scratch.items() if not folder.exists())
    print(f"已删除 removed  {size_text(freed)}")
    if left := len(planned) - len(removed):
        print(f"其间有任务运行或文件变动，{left} 项未删。{left} stayed, since a run began or files changed meanwhile.")


def _size(removals: list[pruning.Removal]) -> int:
    return sum(removal.size for removal in removals)


def _show(planned: list[pruning.Removal]) -> None:
    for removal in planned:
        if removal.kind == "revision":
            print(f"旧版 revision  {removal.path}  {size_text(removal.size)}")
            _name_only_copies(removal)
    for kind, label in _COUNTED.items():
        if alike := [removal for removal in planned if removal.kind == kind]:
            print(f"{label}  × {len(alike)}  {size_text(_size(alike)) if kind != 'upload' else ''}".rstrip())


def _name_only_copies(revision: pruning.Removal) -> None:
    for title in revision.only_copy_of:
        print(f"    仅存于此 only copy of  {title}")


def _show_what_stays(found: pruning.Survey) -> None:
    for revision in found.last_copies:
        print(f"保留 kept  {revision.path}  {size_text(revision.size)}")
        _name_only_copies(revision)
    if found.last_copies:
        print(
            "这些内容交付过，以后的版本里却没有。确实不要了，请加上 --last-copies。\n"
            "    These were delivered, and no later revision has them. --last-copies lets them go."
        )
    for job in found.running:
        print(f"正在运行 running  {job}")
    if found.running:
        print(
            "运行可能用到的旧版、识别记录、缓存和临时文件这次都保留。请在运行结束后再清理一次。\n"
            "    Records, cached and temporary files, and revisions that a run may use, stay. Prune again afterwards."
        )
