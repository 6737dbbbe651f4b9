"""What the commands show. Progress and errors go to standard error, so that --json stays clean."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

from chengpin.checking.figures import DeepFigures
from chengpin.checking.rules import Finding, by_rule
from chengpin.core import progress
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

_SHOWN_FOR_A_RULE = 5
_SECONDS_BETWEEN_LINES = 20


@contextmanager
def progress_bars() -> Iterator[None]:
    """A bar for each stage with the time left; in a log file, a line now and then."""
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    bars = Progress(
        *columns, console=console, disable=not console.is_terminal, redirect_stdout=False, speed_estimate_period=300
    )
    stages: dict[str, TaskID] = {}
    last_line = time.monotonic()

    def show(stage: str, done: int, total: int) -> None:
        nonlocal last_line
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        elif bars.tasks[stages[stage]].finished and done < total:
            bars.reset(stages[stage], total=total)
        bars.update(stages[stage], completed=done, total=total)
        left = bars.tasks[stages[stage]].time_remaining
        if bars.disable and left and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            console.print(f"{stage} {done}/{total}，约剩 {left // 60:.0f} 分 {left % 60:.0f} 秒", markup=False)

    if not bars.disable:
        bars.start()
    try:
        with progress.listening(show):
            yield
    finally:
        if not bars.disable:
            bars.stop()


def print_findings(
    findings: Sequence[Finding], not_checked: Sequence[Finding], accepted: Sequence[Finding] = ()
) -> None:
    for group in by_rule(findings):
        first = group[0]
        clause = f" ({first.clause})" if first.clause else ""
        print(f"{first.severity} {first.rule}{clause} × {len(group)}" + (f": {first.waiver}" if first.waiver else ""))
        for finding in group[:_SHOWN_FOR_A_RULE] if not first.waiver else []:
            print(f"  {finding.path}: {finding.message}\n    {finding.message_en}")
        if len(group) > _SHOWN_FOR_A_RULE and not first.waiver:
            print("  …")
    for finding in accepted:
        print(f"passed {finding.rule}: {finding.message}\n    {finding.message_en}")
    if not_checked:
        print(f"{message('terminal.not-checked')}: {', '.join(finding.rule for finding in not_checked)}")


def print_figures(figures: DeepFigures | None) -> None:
    for sentence in figures.sentences() if figures else []:
        print(sentence.in_two_lines)
