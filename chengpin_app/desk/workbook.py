"""What each person did on each day, as a workbook to pay by."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, tzinfo
from io import BytesIO

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from chengpin.delivery.review.team import STAGE_NAMES
from chengpin.proofreading.edits import is_confirmation
from chengpin.proofreading.log import in_force
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.teamwork import inspected, team_of

_COUNTS = ("初校页数", "初校字数", "二校页数", "二校字数", "改正处数", "确认字数", "抽检字数", "抽检差错")
_RATE = "抽检差错率（‰）"


def tally(job: OpenJob, zone: tzinfo) -> dict[tuple[str, date], Counter[str]]:
    """Only what is in force counts. An inspected line counts on the day when its page was marked as done."""
    days: dict[tuple[str, date], Counter[str]] = defaultdict(Counter)
    work = team_of(job).work(job)
    for entry in (*work.done.values(), *work.away.values()):
        stage = STAGE_NAMES[entry.stage]
        days[entry.who, entry.when.astimezone(zone).date()].update(
            {f"{stage}页数": 1, f"{stage}字数": entry.characters}
        )
    for index in range(len(job.refs)):
        standing = job.standing(index)
        own = {entry.number for entry in standing.corrections} - standing.unfit
        for correction in (entry for entry in in_force(job.log(index)) if entry.number in own):
            kinds = ("确认字数" if is_confirmation(edit) else "改正处数" for edit in correction.edits)
            days[correction.who, correction.when.astimezone(zone).date()].update(kinds)
    for found in inspected(job):
        for entry in found.passed_by if found.sample.subject == "text" else []:
            days[entry.who, entry.when.astimezone(zone).date()].update(
                {"抽检字数": found.unit.size, "抽检差错": found.mark.errors}
            )
    return dict(sorted(days.items()))


def workbook(job: OpenJob, zone: tzinfo, only: str | None = None) -> bytes:
    days = {key: counts for key, counts in tally(job, zone).items() if only in (None, key[0])}
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for (who, _), counts in days.items():
        totals[who] += counts
    pages = [
        (entry.who, entry.when.astimezone(zone).replace(tzinfo=None), STAGE_NAMES[stage], title, file, entry.characters)
        for (stage, index), entry in team_of(job).work(job).done.items()
        if only in (None, entry.who)
        for title, file in [(job.proofs.items[job.item_of[index]].title, job.refs[index].file.key)]
    ]
    book = Workbook()
    book.remove(book.active)
    _sheet(book, "按人按日", ("姓名", "日期", *_COUNTS, _RATE), ((*key, *_figures(own)) for key, own in days.items()))
    _sheet(book, "按人合计", ("姓名", *_COUNTS, _RATE), ((who, *_figures(own)) for who, own in totals.items()))
    _sheet(book, "完成的页", ("姓名", "时间", "校次", "文献", "扫描件", "字数"), sorted(pages))
    book.save(stream := BytesIO())
    return stream.getvalue()


def _figures(counts: Counter[str]) -> list[float | None]:
    rate = round(1000 * counts["抽检差错"] / counts["抽检字数"], 2) if counts["抽检字数"] else None
    return [*(counts[name] for name in _COUNTS), rate]


def _sheet(book: Workbook, title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    sheet = book.create_sheet(title)
    for row in (heads, *rows):
        sheet.append(row)
    for number, column in enumerate(sheet.columns, 1):
        column[0].font = Font(bold=True)
        width = max(len(str(cell.value).encode("gb18030")) for cell in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(width, 50) + 3
        for cell in column:
            if cell.data_type == "f":  # a name that begins with = is no formula
                cell.data_type = "s"
    sheet.freeze_panes = "A2"
