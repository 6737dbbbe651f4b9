"""From a built delivery to a checked, current revision."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from prefect.artifacts import create_markdown_artifact

from chengpin.checking.tree import Probed, probe_file
from chengpin.delivery.inspecting import in_run
from chengpin.delivery.inspecting.findings import Spotted
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.media import discs
from chengpin.delivery.model import Delivery, Item, Outcome
from chengpin.delivery.parts import Part
from chengpin.delivery.revisions import publishing, succession
from chengpin.delivery.revisions.precedence import run_began
from chengpin.delivery.revisions.publishing import Revision
from chengpin.delivery.revisions.reference_list import with_reference_list
from chengpin.delivery.revisions.summary import markdown_summary
from chengpin.lines import standard_of
from chengpin.processes import on_a_worker
from chengpin.storage import open_store
from tasks.archive import with_archive
from tasks.links import links
from tasks.lookups import each_unless_stored
from tasks.policy import call, capacity, each, is_on_cluster, step
from tasks.site import show_on_site
from tasks.watching import shown_in_ui, stopping_with_the_flow

_FILES_A_TASK = 50


@step("制作映像和清单", "制作 {contents.medium.label} 的映像和清单")
def make_medium_files(job: Job, contents: discs.Contents) -> dict[str, Part]:
    with shown_in_ui():
        return discs.make_medium_files(job, contents, standard_of(job.line).title)


def with_disc_images(delivery: Delivery) -> Delivery:
    media = discs.contents_of(delivery)
    with stopping_with_the_flow():
        made = each(make_medium_files, [(delivery.job, contents) for contents in media])
    return discs.with_medium_files(delivery, media, {path: part for files in made for path, part in files.items()})


@step("核对页序和图像", "核对 {item.title}", timeout=4 * 3600)
def inspect_item(job: Job, item: Item, lacking: Sequence[str]) -> list[Spotted]:
    return in_run.inspect_item(job, item, lacking)


def with_inspection(delivery: Delivery) -> Delivery:
    stated = zip(delivery.items, in_run.lacking_by_item(delivery), strict=True)
    return in_run.with_findings(delivery, each_unless_stored(inspect_item, [(delivery.job, *own) for own in stated]))


@step("读取抽检结果")
def with_acceptances(delivery: Delivery) -> Delivery:
    return delivery.model_copy(update={"acceptances": publishing.acceptances_of(delivery)})


@step("编校勘表")
def list_differences(delivery: Delivery) -> Delivery:
    return with_reference_list(delivery)


@step("比对当前版")
def find_unchanged(delivery: Delivery) -> Revision | None:
    return publishing.current_if_same(delivery, standard_of(delivery.job.line))


@step("沿用当前版")
def confirm_current(revision: Revision, delivery: Delivery) -> None:
    publishing.confirm_current(revision, delivery)


@step("比对已交付的内容")
def with_changes(delivery: Delivery) -> Delivery:
    return succession.with_changes(delivery)


@step("查看更新的运行")
def find_superseding(delivery: Delivery) -> Revision | None:
    return publishing.superseding(delivery)


@step("新建一版")
def start_revision(delivery: Delivery) -> Revision:
    return publishing.start_revision(delivery)


@step("写入", timeout=3600)
def place_files(revision: Revision, files: Sequence[tuple[str, Part]]) -> None:
    publishing.place(revision, files)


@step("检查文件", "检查 {paths[0]} 等", timeout=4 * 3600)
def probe_files(tree: str, paths: Sequence[str], reader: Callable[[Path], Any]) -> list[Probed[Any]]:
    return [on_a_worker(probe_file, open_store(tree), reader, path) for path in paths]


def _probe_on_cluster(tree: str, paths: Sequence[str], reader: Callable[[Path], Any]) -> list[Probed[Any]]:
    size = min(math.ceil(len(paths) / capacity()), _FILES_A_TASK)
    calls = [(tree, paths[start : start + size], reader) for start in range(0, len(paths), size)]
    return [probed for some in each(probe_files, calls) for probed in some]


@step("检查")
def check_revision(revision: Revision, delivery: Delivery) -> bool:
    cluster = _probe_on_cluster if is_on_cluster() else None
    return publishing.check_revision(revision, delivery, standard_of(delivery.job.line), cluster).passed


@step("设为当前版")
def make_current(revision: Revision, delivery: Delivery) -> None:
    publishing.make_current(revision, delivery, standard_of(delivery.job.line))


@step("汇总")
def summarise(revision: Revision, delivery: Delivery, unchanged: bool) -> Outcome:
    if newer := publishing.superseding(delivery):
        outcome = publishing.outcome(newer, delivery, unchanged=True, superseded=True)
    else:
        outcome = publishing.outcome(revision, delivery, unchanged=unchanged)
        publishing.write_proofs(delivery, outcome)
    summary = markdown_summary(outcome, links(delivery.job.destination, outcome.job, outcome.revision))
    create_markdown_artifact(summary, key=f"{outcome.line}-report", description="交付报告摘要")
    return outcome


def publish(delivery: Delivery) -> Outcome:
    """Raises DeliveryRejected if an item was left out, or if the check fails, which leaves the revision to be seen."""
    delivery = with_inspection(delivery)
    if delivery.job.discs.images:
        delivery = with_disc_images(delivery)
    delivery = call(with_acceptances, delivery.model_copy(update={"began": run_began()}))
    if delivery.job.pages.reference:
        delivery = call(list_differences, delivery)
    if delivery.job.archive.bag:
        delivery = with_archive(delivery)
    if current := call(find_unchanged, delivery):
        call(confirm_current, current, delivery)
    elif not (current := call(find_superseding, delivery)):
        delivery = call(with_changes, delivery)
    outcome = call(summarise, current or _new_revision(delivery), delivery, current is not None)
    if not outcome.superseded:
        show_on_site(delivery.job, outcome)
    if not outcome.passed:
        raise publishing.DeliveryRejected(outcome)
    return outcome


def _new_revision(delivery: Delivery) -> Revision:
    revision = call(start_revision, delivery)
    files = publishing.placements(delivery)
    each(
        place_files, [(revision, files[start : start + _FILES_A_TASK]) for start in range(0, len(files), _FILES_A_TASK)]
    )
    if call(check_revision, revision, delivery):
        call(make_current, revision, delivery)
    return revision
