"""Whole flows, through a local S3 server and a Prefect server that is already running."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from distance import at_a_distance
from drawn import broadsheet, small_page
from measuring import CHENGPIN, Cost, chengpin, in_turns

from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import inspect_scan
from chengpin.lines.book.job import load
from chengpin.proofreading.edits import Correction, Retype
from chengpin.storage import open_store
from chengpin_app.stack.prefect_server import LocalPrefect
from chengpin_app.stack.s3 import LocalS3
from chengpin_app.stack.server import environment

_ROUND_TRIP = 0.03
_SHORT_TURN = 4
BOOK = """\
line = "book"
[book]
"书名" = "计时用书"
"ISBN" = "9787000000018"
"作者" = "示范甲著"
"出版者" = "示范出版社"
"出版日期" = "2015-03"
"版次" = "1"
"定价" = "30.00"
"中图分类号" = "F252"
"关键词" = "示范"
"摘要" = "计时用。"
"数字化加工单位" = "示范公司"
"""
NEWSPAPER = """\
line = "newspaper"
[title]
"加工编号" = "21160000_001"
"正题名" = "渡口日报"
"中图分类" = "G219.2"
"主题词或关键词" = "地方新闻"
"出版频率" = "日报"
"""


@contextmanager
def servers(work: Path) -> Iterator[None]:
    with (
        LocalPrefect(work / "prefect", ui=False) as prefect,
        LocalS3(work / "s3") as s3,
        environment(s3.variables | prefect.variables),
    ):
        prefect.wait()
        yield


def uploaded(folder: Path, toml: str) -> str:
    waivers = "".join(f'"collation.{rule}" = "The scans are repeated."\n' for rule in ("missing", "doubled", "order"))
    (folder / "job.toml").write_text(f"{toml}\n[waivers]\n{waivers}", encoding="utf-8")
    source, target = open_store(folder), open_store(f"s3://chengpin/jobs/{folder.name}")
    for entry in source.entries():
        target.copy(entry.key, source, entry.key)
    return target.url()


def destination(job: str) -> str:
    return job.replace("/jobs/", "/out/")


def _run(job: str, env: dict[str, str] | None = None) -> Cost:
    return chengpin("run", job, "--to", destination(job), env=env)


def book(scans: list[Path], pages: int, work: Path) -> None:
    (folder := work / "book/scans").mkdir(parents=True)
    _fill(folder, pages, scans)
    job = uploaded(folder.parent, BOOK)
    first = _run(job)
    print(f"book flow, {pages} pages: {first}")
    again = _run(job)
    print(f"rerun: {again}; {again.seconds / first.seconds:.1%} of the first run")
    _correct_one_character(job)
    rebuilt = _run(job)
    print(f"after one correction: {rebuilt}; {rebuilt.seconds / first.seconds:.1%} of the first run")
    alone = chengpin("ocr", folder, "--out", work / "book-ocr")
    print(f"chengpin ocr on them: {alone}; the flow takes {first.seconds / alone.seconds:.2f} times as long")


def _correct_one_character(job: str) -> None:
    loaded, workspace = load(job, destination(job)), Workspace(destination(job))
    files = loaded.titles[0].scans
    scan = inspect_scan(files[len(files) // 2])
    page = workspace.library.page(workspace.library.read(scan, 0, loaded.job.pages)[0])
    char = max(page.lines(), key=lambda line: len(line.chars)).chars[3]
    edit = Retype(box=char.box, was=char.text, now="勘")
    when = datetime.now(UTC)
    correction = Correction(number=1, who="计时", when=when, scan=scan.file.key, geometry=page.geometry, edits=[edit])
    workspace.corrections.add(scan.sha256, 0, correction)


def _book_job(folder: Path, pages: int, scans: list[Path] | None) -> str:
    (folder / "scans").mkdir(parents=True)
    _fill(folder / "scans", pages, scans)
    job = uploaded(folder, BOOK)
    shutil.rmtree(folder)
    return job


def distant(scans: list[Path], pages: int, work: Path) -> None:
    near = _run(_book_job(work / "near", pages, scans))
    with at_a_distance(os.environ["AWS_ENDPOINT_URL"], _ROUND_TRIP) as endpoint:
        through = dict.fromkeys(["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"], endpoint)
        far = _run(_book_job(work / "far", pages, scans), through)
    print(f"book flow, {pages} pages: {near}")
    print(f"with the store {_ROUND_TRIP * 1000:.0f} ms away: {far}; {far.seconds / near.seconds:.2f} times as long")


def growth(pages: int, scans: list[Path] | None, work: Path, *, by_turns: bool = False) -> None:
    """With small drawn pages, unless scans are given."""
    jobs = {times: _book_job(work / f"growth-{times * pages}", times * pages, scans) for times in (1, 10)}
    if by_turns:
        commands = {times: [*CHENGPIN, "run", job, "--to", destination(job)] for times, job in jobs.items()}
        costs = in_turns(*((command, times * _SHORT_TURN) for times, command in commands.items()))
    else:
        costs = [_run(job) for job in jobs.values()]
    for times, cost in zip(jobs, costs, strict=True):
        print(f"book flow, {times * pages} {'whole' if scans else 'small'} pages: {cost}")
    few, many = costs
    print(
        f"ten times the pages: {many.seconds / few.seconds:.1f} times the time, {many.cpu / few.cpu:.1f} times the "
        f"CPU time, {many.gigabytes / few.gigabytes:.2f} times the memory"
    )


def newspaper(work: Path) -> None:
    """With one worker."""
    (folder := work / "broadsheet/scans/2016-03-07").mkdir(parents=True)
    text = broadsheet(folder / "1.jpg")
    one = {"CHENGPIN_WORKERS": "1"}
    cost = chengpin("ocr", folder / "1.jpg", "--profile", "newspaper", "--out", work / "broadsheet-ocr", env=one)
    print(f"broadsheet of {len(''.join(text.split())):,} characters, chengpin ocr: {cost}")
    print(f"its whole newspaper flow: {_run(uploaded(work / 'broadsheet', NEWSPAPER), one)}")


def _fill(folder: Path, count: int, scans: list[Path] | None) -> None:
    """Scans are repeated, each with bytes of its own so that each is read."""
    for number in range(count):
        path = folder / f"{number + 1:04}.jpg"
        if scans:
            data = scans[number % len(scans)].read_bytes()
            header = 4 + int.from_bytes(data[4:6])
            path.write_bytes(data[:header] + b"\xff\xfe\x00\x0a%08d" % number + data[header:])
        else:
            small_page(path, number)
