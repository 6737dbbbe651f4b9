"""For each problem, the place that it names, and the fields or the file there with which it is mended."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from chengpin.core.errors import Problem
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.job_file import JobFile
from chengpin.lines import standard_of
from chengpin.lines.moc.films.job import is_recording
from chengpin_app.room.job.forms import FormField, form_of
from chengpin_app.room.job.lists import Sheet
from chengpin_app.room.products import Product

_PLACE = re.compile(r"(?s)(.*?)(?: \[([^\]]*)\])?(?::(\d+))?")
_MOST_FIELDS = 3


def in_own_words(text: str, source: str) -> str:
    """With the places that it names given from the job's folder, and their rows in words."""
    return re.sub(r"(\.[a-z]+\]?):(\d+)", r"\1 第 \2 行", re.sub(rf"{re.escape(source)}[/\\：]", "", text))


@dataclass
class Mend:
    text: str
    key: str = ""
    """In the job. Empty for a problem of the whole."""
    row: int = 0
    sheet: Sheet | None = None
    cells: list[str] = field(default_factory=list)
    """Fields of that row."""
    settings: list[FormField] = field(default_factory=list)
    file: str = ""
    """The file to replace, which for a member of a ZIP is the ZIP."""
    is_folder: bool = False
    lacks_row: bool = False
    rule: str = ""
    """One that the message offers to waive."""

    @property
    def stem(self) -> str:
        """Of the list in which its file would have a row."""
        return "films" if is_recording(self.key) else "catalog"

    @property
    def is_job_file(self) -> bool:
        return self.key.lower() == JOB_FILE


@dataclass(frozen=True)
class Mender:
    source: str
    keys: Collection[str]
    product: Product | None
    job_file: JobFile | None
    sheets: Sequence[Sheet]

    def mend(self, problem: Problem) -> Mend:
        found = _PLACE.fullmatch(problem.where)
        assert found is not None
        whole = self._inside(problem.where)
        key, sheet, row = (
            (whole, None, 0) if whole in self.keys else (self._inside(found[1]), found[2], int(found[3] or 0))
        )
        mend = Mend(text := in_own_words(problem.zh, self.source), key, row)
        sheets = [own for own in self.sheets if own.key == key and sheet in (None, own.name)]
        if sheets and row:
            named = [(own, _named(own.labels, text)) for own in sheets if any(own.cells(row))]
            mend.sheet, mend.cells = max(named, key=lambda pair: len(pair[1]), default=(sheets[0], []))
        elif key and not mend.is_job_file:
            mend.file = self.file_of(key)
            mend.is_folder = not mend.file and any(own.startswith(f"{key}/") for own in self.keys)
            mend.lacks_row = problem.id in ("matching.no-row", "matching.other-item")
        if self.product:
            rules = standard_of(self.product.line).rules
            mend.rule = next((word for word in re.findall(r"[a-z][a-z.-]+[a-z]", text) if word in rules), "")
        if self.product and self.job_file and not self.job_file.problems and not mend.sheet:
            mend.settings = self._settings(self.product, self.job_file, mend)
        return mend

    def file_of(self, key: str) -> str:
        return next((own for own in map(str, [key, *PurePosixPath(key).parents]) if own in self.keys), "")

    def _inside(self, where: str) -> str:
        is_own = where.startswith((f"{self.source}/", f"{self.source}\\"))
        return where[len(self.source) + 1 :].replace("\\", "/") if is_own else ""

    def _settings(self, product: Product, file: JobFile, mend: Mend) -> list[FormField]:
        """The key on the row that is named, those that the message names, and any option that it advises."""
        form = {name: own for name, own in form_of(product).items() if own.shown(file.tables) is not None}
        names = [name for name, own in form.items() if "_" in own.field and own.field in mend.text]
        names += ["scans.skip"] * ("scans.all_different" in names)
        if mend.is_job_file:
            rows = file.mended.split("\n")[: mend.row]
            tables = [found[1] for row in rows if (found := re.match(r"\s*\[+\s*(\w+)", row))]
            table = tables[-1] if tables else product.own[0].key
            own = {name: one for name, one in form.items() if one.table.key == table}
            typed = {"".join(rows[-1:]).partition("=")[0].strip(' "'): None}
            names += [name for name, one in own.items() if one.key_in(typed)]
            names += _named({name: one.label for name, one in own.items()}, mend.text)
        return [form[name] for name in dict.fromkeys(names) if name in form][:_MOST_FIELDS]


def _named(labels: Mapping[str, str], text: str) -> list[str]:
    """Those whose label the text has, other than as a part of a longer one."""
    text = text.replace("文件夹", "文件夹資料夾")
    found = {name: label for name, label in labels.items() if label in text}
    alone = [name for name, own in found.items() if text.count(own) > sum(own in o for o in found.values() if o != own)]
    return sorted(alone, key=lambda name: text.index(found[name]))[:_MOST_FIELDS]
