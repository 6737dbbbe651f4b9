"""The command `inspect`."""

from typing import Annotated

import typer
from typer import Argument, Option

from chengpin.core.errors import BadInput, CheckFailed


def inspect(
    job: Annotated[str, Argument(help="The folder or s3:// prefix that holds job.toml.")],
    to: Annotated[
        str, Option("--to", metavar="DEST", help="The destination under which the report and its cache are kept.")
    ] = "inspected",
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Find missing, doubled and misplaced pages and poor scans, and list them for rescanning. Nothing is delivered."""
    from chengpin.core.workers import starting_up

    with starting_up():
        from chengpin.lines.inspecting import inspect as inspect_job
        from chengpin_app.terminal import print_findings, progress_bars

    with progress_bars():
        result = inspect_job(job, to)
    if as_json:
        print(result.model_dump_json(indent=2))
    else:
        print_findings(result.findings, ())
        print(f"{result.job}：{result.headline}\nreport:   {result.report}\nworkbook: {result.workbook}")
    if result.problems:
        raise BadInput(result.problems)
    raise typer.Exit(0 if result.passed else CheckFailed.exit_code)
