"""The command line. Each command imports what it needs when it runs, so that all of them start quickly."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from chengpin import __version__
from chengpin.core.errors import BadInput, CheckFailed, ChengpinError
from chengpin_app import account_commands, inspecting, model_commands, operations, training
from chengpin_app.s3_access import gain_access

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"chengpin {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Turns scans into finished, checked deliveries. 把扫描件制成合乎标准的成品。

    Exit codes: 0 done, 1 the delivery fails its check, 2 bad input, 3 anything else.
    """


@app.command()
def demo(
    folder: Annotated[Path, Option("--dir", help="Where the jobs and deliveries are left.")] = Path("demo"),
    keep: Annotated[bool, Option("--keep", help="Leave the Prefect UI and the desk up until Ctrl-C.")] = False,
) -> None:
    """Draw sample scans and deliver them through a local S3 server and Prefect."""
    from chengpin_app.demo import run_demo

    run_demo(folder, keep=keep)


@app.command()
def init(
    line: Annotated[str, Argument(help="The product line, such as moc.")],
    folder: Annotated[str, Argument(metavar="DIR", help="A folder or s3:// prefix for the new job.")],
    sample: Annotated[bool, Option("--sample", help="Also draw the demo's scans into scans/, to practise on.")] = False,
) -> None:
    """Write a commented job file and a catalogue to fill in."""
    from chengpin.lines import write_template

    if sample:
        from chengpin_app.demo import write_practice_job

        print("\n".join(write_practice_job(line, folder)))
    else:
        print("\n".join(write_template(line, folder)))


@app.command()
def run(
    job: Annotated[str, Argument(help="The folder or s3:// prefix that holds job.toml.")],
    to: Annotated[str, Option("--to", metavar="DEST", help="The folder or s3:// prefix to deliver to.")],
    as_json: AsJson = False,
) -> None:
    """Run a job's flow: read, build, check and publish."""
    from chengpin.delivery.revisions.summary import headline
    from chengpin_app.running import run_job
    from chengpin_app.terminal import print_findings, progress_bars

    with progress_bars():
        outcome = run_job(job, to)
    if as_json:
        print(outcome.model_dump_json(indent=2))
    else:
        print_findings(outcome.findings, outcome.not_checked, outcome.accepted)
        print(f"{headline(outcome)}\ntree:   {outcome.tree}\nreport: {outcome.report}")
    raise typer.Exit(0 if outcome.passed else CheckFailed.exit_code)


@app.command()
def check(
    tree: Annotated[
        str,
        Argument(help="A tree, a job's folder, a ZIP of either, disc images, an archive or a whole destination."),
    ],
    as_json: AsJson = False,
    line: Annotated[str, Option(help="The line, if it is not recognised.")] = "",
    receipt: Annotated[str, Option(help="A receipt.json that does not lie beside the tree.")] = "",
    deep: Annotated[bool, Option("--deep", help="Also read a sample of pages afresh. It is slower.")] = False,
    seed: Annotated[int, Option(help="Chooses the pages of --deep.")] = 0,
    sample: Annotated[int, Option(min=1, metavar="PAGES", help="How many pages --deep reads.")] = 20,
    report: Annotated[str, Option(metavar="FILE", help="Write the full report there, as one HTML page.")] = "",
) -> None:
    """Check any delivery against its standard, or every current revision of a destination against its receipt."""
    from chengpin import lines
    from chengpin.delivery.revisions.audit import Audit
    from chengpin.delivery.revisions.check_report import report_place, write_check_report
    from chengpin_app.terminal import print_figures, print_findings, progress_bars

    place = report_place(report, tree) if report else None
    with progress_bars():
        verdict = lines.check(tree, line=line, receipt=receipt, deep=deep, seed=seed, sample=sample)
    if place:
        write_check_report(place, verdict, lines.standard_for(verdict), tree)
    if as_json:
        print(verdict.model_dump_json(indent=2))
    else:
        print_findings(verdict.findings, verdict.not_checked, verdict.accepted)
        print_figures(verdict.deep)
        if isinstance(verdict, Audit):
            print(verdict.headline)
        print(f"{verdict.line}: {'检查通过 passed' if verdict.passed else '检查未通过 failed'}")
        if place:
            print(f"report: {place.url()}")
    raise typer.Exit(0 if verdict.passed else CheckFailed.exit_code)


@app.command()
def ocr(
    inputs: Annotated[list[str], Argument(metavar="INPUT...", help="Scans, or folders or ZIPs of them.")],
    out: Annotated[str, Option("--out", metavar="DIR", help="Where STEM.txt, STEM.pdf and the others go.")],
    profile: Annotated[Literal["book", "newspaper", "guji"], Option(help="The kind of page.")] = "book",
    dpi: Annotated[
        float | None, Option(min=30, max=9600, help="The true resolution, if the scans' own is wrong.")
    ] = None,
    script: Literal["auto", "simplified", "traditional", "mixed"] = "auto",
    direction: Literal["auto", "horizontal", "vertical"] = "auto",
    spread_order: Literal["auto", "left-first", "right-first"] = "auto",
    upright: bool = True,
    split_spreads: bool = True,
    deskew: bool = True,
    trim_borders: bool = True,
    detect_blank: bool = True,
    pdf_text: Annotated[bool, Option(help="Use a typeset PDF's own text where it is sound.")] = True,
    models: Annotated[str, Option(help="A folder of PP-OCR models.")] = "",
    only: Annotated[list[str] | None, Option(metavar="PATTERN", help="Read only these of a folder's files.")] = None,
    skip: Annotated[list[str] | None, Option(metavar="PATTERN", help="Leave these of a folder's files out.")] = None,
    formats: Annotated[str, Option(metavar="LIST", help="Any of txt,pdf,md,alto,page,hocr.")] = "txt,pdf",
    merge: Annotated[bool, Option("--merge", help="Make one output of each folder or ZIP of pages.")] = False,
    readings: Annotated[
        Literal["none", "auto", "page", "alto", "hocr", "paddle"],
        Option(help="Take each scan's text from another program's file beside it."),
    ] = "none",
    missing_readings: Annotated[
        Literal["stop", "recognise"], Option(help="What becomes of a scan that has no such file.")
    ] = "stop",
    careful: Annotated[bool, Option("--careful", help="Read every line in several ways. It is slower.")] = False,
    language_model: Annotated[
        bool, Option("--language-model", help="Let bert-base-chinese choose among doubtful readings.")
    ] = False,
    forms: Annotated[
        Literal["printed", "standard"], Option(help="Keep variant characters, or give them their standard forms.")
    ] = "printed",
    layout_model: Annotated[str, Option(help="The name or the folder of a layout model, for books.")] = "",
    reference: Annotated[
        str, Option(metavar="FILE", help="A typed text of the work (底本). Differences go to STEM.校勘.csv.")
    ] = "",
    pdfa: Annotated[bool, Option("--pdfa", help="Write STEM.pdf as PDF/A-2u, for an archive.")] = False,
) -> None:
    """Read scans into text, dual-layer PDFs, Markdown, ALTO, PAGE or hOCR, with no server and no job."""
    from chengpin.core.workers import starting_up

    with starting_up():
        from chengpin.intake.selection import ScanOptions
        from chengpin.ocr.batch import Fault
        from chengpin.ocr.batch import ocr as read
        from chengpin.ocr.settings import PageSettings
        from chengpin_app.terminal import progress_bars

    settings = PageSettings(
        profile=profile,
        dpi=dpi,
        script=script,
        direction=direction,
        spread_order=spread_order,
        upright=upright,
        split_spreads=split_spreads,
        deskew=deskew,
        trim_borders=trim_borders,
        detect_blank=detect_blank,
        pdf_text=pdf_text,
        models=models,
        careful=careful,
        language_model=language_model,
        forms=forms,
        layout_model=layout_model,
        reference=reference,
    )
    chosen = ScanOptions(only=only or [], skip=skip or [], readings=readings, missing_readings=missing_readings)
    with progress_bars():
        result = read(inputs, out, settings, chosen, formats=formats, merge=merge, pdfa=pdfa)
    for path in result.written:
        print(path)
    for note in [*result.notes, *result.queries]:
        print(note, file=sys.stderr)
    if any(isinstance(problem, Fault) for problem in result.problems):
        raise ChengpinError("\n".join(map(str, [*result.problems, *result.unread])))
    if result.problems:
        raise BadInput([*result.problems, *result.unread])
    if result.unread:
        raise CheckFailed("\n".join(map(str, result.unread)))


@app.command()
def site(
    deliveries: Annotated[
        list[str], Argument(metavar="DELIVERY...", help="Trees, jobs' folders under a destination, or destinations.")
    ],
    out: Annotated[str, Option("--out", metavar="DEST", help="The site's own folder or s3:// prefix.")],
    name: Annotated[str, Option(help="What the site is called.")] = "",
    intranet: Annotated[bool, Option("--intranet", help="Also show what is for the intranet only.")] = False,
    iiif: Annotated[
        str, Option(metavar="ADDRESS", help="The site's public address, to publish IIIF under; none withdraws it.")
    ] = "",
) -> None:
    """Build a static reader for the web and for touch screens, of exactly these deliveries."""
    from chengpin.site.build import build_site
    from chengpin_app.terminal import progress_bars

    with progress_bars():
        built = build_site(deliveries, out, name=name, intranet=intranet, iiif=iiif)
    print(*built.notes, built.headline, sep="\n")
    if built.problems:
        raise BadInput(built.problems)


for command in (inspecting.inspect, training.train, operations.up, operations.worker, operations.prune):
    app.command()(command)
app.add_typer(model_commands.app, name="models")
app.add_typer(account_commands.app, name="accounts")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Windows gives a pipe its code page, in which the JSON could not spell every name.
        stream.reconfigure(encoding="utf-8" if "--json" in sys.argv else None, errors="backslashreplace")  # type: ignore[union-attr]
    # Unwinding, rather than dying, stops the servers that a command has started.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if sys.argv[1:2] != ["up"]:
            gain_access(sys.argv[1:])
        app()
    except Exception as error:
        if os.environ.get("CHENGPIN_DEBUG"):
            raise
        if isinstance(error, ChengpinError):
            print(error, file=sys.stderr)
            sys.exit(error.exit_code)
        print(
            f"{type(error).__name__}: {error}\n设置 CHENGPIN_DEBUG=1 可看到详情。Set CHENGPIN_DEBUG=1 for the details.",
            file=sys.stderr,
        )
        sys.exit(ChengpinError.exit_code)
