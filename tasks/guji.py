"""The 古籍 line's own steps."""

from collections.abc import Mapping, Sequence

from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan, ScanFile
from chengpin.lines.guji import assembly, build
from chengpin.lines.guji.assembly import BuiltVolume
from chengpin.lines.guji.build import Files
from chengpin.lines.guji.designs import Design
from chengpin.lines.guji.job import Book, GujiJob, load
from chengpin.lines.guji.plan import BookPlan, LeafPlan, VolumePlan, plan_book
from chengpin.lines.one_round import load_in_one_round
from chengpin.ocr.library import PageRef
from chengpin.processes import on_a_worker
from tasks.policy import step


@step("读取任务")
def load_job(source: str, destination: str) -> GujiJob:
    return load_in_one_round(load, source, destination)


@step("归纳版式", "归纳 {book.name} 的版式", timeout=4 * 3600)
def find_formats(job: GujiJob, book: Book, pages: Mapping[ScanFile, list[PageRef]]) -> BookPlan:
    return plan_book(job, book, pages)


@step("描述书叶", "描述第 {leaf.page_id} 叶", timeout=1800)
def describe_leaf(job: Job, leaf: LeafPlan, design: Design) -> Files:
    return on_a_worker(build.leaf_files, Workspace(job.destination), leaf, design)


@step("成册重绘", "重绘 {volume.name}", timeout=4 * 3600)
def make_volume(job: GujiJob, book: BookPlan, volume: VolumePlan, made: Mapping[int, Files]) -> BuiltVolume:
    return on_a_worker(assembly.build_volume, job, book, volume, made)


@step("汇集分盘")
def gather(job: GujiJob, scans: list[Scan], books: Sequence[BookPlan], volumes: Sequence[BuiltVolume]) -> Delivery:
    return assembly.assemble(job, scans, books, volumes)
