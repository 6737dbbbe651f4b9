"""`chengpin demo`: every line, from drawn scans in a real S3 server to checked deliveries."""

import shutil
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from chengpin import lines
from chengpin.core.errors import BadInput, CheckFailed
from chengpin.core.messages import Catalogue
from chengpin.delivery.revisions.summary import headline
from chengpin.site.build import build_site
from chengpin.storage import Store, open_store
from chengpin.storage.owners import scratch_prefix
from chengpin_app.running import flush_prefect, run_job
from chengpin_app.stack.keeper import temporary_folder
from chengpin_app.stack.prefect_server import LocalPrefect
from chengpin_app.stack.s3 import LocalS3
from chengpin_app.stack.server import environment, free_ports
from chengpin_app.terminal import print_findings, progress_bars
from chengpin_app.up.options import Options
from chengpin_app.up.stack import run_stack

message = Catalogue(__name__)

_MARK = ".chengpin-demo"
_OUTPUTS = ("jobs", "deliveries", "reports")


def run_demo(folder: Path, *, keep: bool = False) -> None:
    _clear(folder)
    with (
        temporary_folder() as servers,
        LocalPrefect(Path(servers, "prefect"), ui=keep, history=keep) as prefect,
    ):
        print(message("demo.drawing"), flush=True)
        for line in lines.LINES:
            import_module(f"{__name__}.{line}").write_job(folder / "jobs" / line)
            with (folder / "jobs" / line / "job.toml").open("a", encoding="utf-8") as job:
                job.write("\n[archive]\nbag = true\n")
        print(message("demo.starting"), flush=True)
        with LocalS3(Path(servers, "s3")) as s3, environment({**s3.variables, **prefect.variables}):
            bucket = open_store(f"s3://{s3.bucket}")
            _copy(open_store(folder / "jobs"), bucket.sub("jobs"))
            prefect.wait()
            try:
                for line in lines.LINES:
                    _deliver(line, bucket, folder)
                _build_site(folder)
                if keep:
                    _stay_up(Path(servers, "up"), bucket)
            finally:
                flush_prefect()


def write_practice_job(line: str, folder: str) -> list[str]:
    """The line's template with the demo's scans, and the files written. It is for the reader to describe them."""
    scans = open_store(folder).sub("scans")
    if any(scans.entries()):
        raise BadInput.of(scans.url(), message("demo.has-scans"))
    written = lines.write_template(line, folder)
    with TemporaryDirectory(prefix=scratch_prefix()) as drawn:
        import_module(f"{__name__}.{line}").write_job(Path(drawn))
        _copy(open_store(Path(drawn, "scans")), scans)
    return [*written, *sorted(scans.url(entry.key) for entry in scans.entries())]


def _clear(folder: Path) -> None:
    """Removes an earlier demo's files, and never anybody else's."""
    present = [folder / name for name in _OUTPUTS if (folder / name).exists()]
    if folder.is_file() or (present and not (folder / _MARK).exists()):
        raise BadInput.of(folder, message("demo.folder-not-empty"))
    for path in present:
        shutil.rmtree(path)
    open_store(folder).write(_MARK, b"")


def _copy(source: Store, target: Store) -> None:
    for entry in source.entries():
        target.copy(entry.key, source, entry.key)


def _deliver(line: str, bucket: Store, folder: Path) -> None:
    print(f"\n$ chengpin run {bucket.url(f'jobs/{line}')} --to {bucket.url('deliveries')}", flush=True)
    with progress_bars():
        outcome = run_job(bucket.url(f"jobs/{line}"), bucket.url("deliveries"))
    tree, reports = folder / "deliveries" / line, open_store(folder / "reports" / line)
    _copy(open_store(outcome.tree), open_store(tree))
    revision = open_store(outcome.tree).parent()
    for entry in revision.entries():
        if not entry.key.startswith("tree/"):
            reports.copy(entry.key, revision, entry.key)
    print_findings(outcome.findings, outcome.not_checked)
    print(f"{headline(outcome)}\ntree:   {tree}\nreport: {reports.url('report.html')}", flush=True)
    # The copy is checked too, as its receiver would check it.
    if not (outcome.passed and lines.check(str(tree), receipt=reports.url("receipt.json")).passed):
        raise CheckFailed(f"{tree}: {message('demo.check-failed')}")


def _build_site(folder: Path) -> None:
    trees, out = [str(folder / "deliveries" / line) for line in lines.LINES], str(folder / "site")
    print(f"\n$ chengpin site {folder / 'deliveries'}/* --out {out}", flush=True)
    with progress_bars():
        built = build_site(trees, out)
    if built.problems:
        raise BadInput(built.problems)
    print(*built.notes, built.headline, sep="\n", flush=True)


def _stay_up(home: Path, bucket: Store) -> None:
    """`chengpin up`, on the servers that the demo has started."""
    print(f"\n{message('demo.job-to-try')}: {bucket.url('jobs/moc')}", flush=True)
    run_stack(Options(home=home, to=bucket.url("deliveries"), port=free_ports(1)[0] - 1, nightly="off"))
