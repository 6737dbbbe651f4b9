"""job.toml: its tables, and the row that each key stands on."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

from chengpin.core import limits
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.intake.encodings import decode_text
from chengpin.intake.fields import Locator
from chengpin.storage import Store

message = Catalogue(__name__)

NAME = "job.toml"
_MOST_BAD_ROWS = 20


@dataclass(frozen=True)
class JobFile:
    url: str
    text: str
    tables: dict[str, Any]
    problems: tuple[Problem, ...] = ()
    mended: str = ""
    """The text as valid TOML, row for row."""

    @classmethod
    def read(cls, job: Store, *, lenient: bool = False) -> "JobFile":
        """If `lenient`, keys that are not valid TOML are left out and named in `problems`, while the line is known."""
        name = next((child for child in job.children() if child.lower() == NAME), None)
        if name is None:
            raise BadInput.of(job.url(NAME), message("job-file.missing"))
        if entry := job.stat(name):
            limits.refuse_if_over(job.url(name), entry.size, limits.JOB_FILE_BYTES)
        return cls.parse(job.read(name), job.url(name), lenient=lenient)

    @classmethod
    def parse(cls, content: bytes, url: str, *, lenient: bool = False) -> "JobFile":
        text = decode_text(content, url)
        rows = _mended_by_table(text.split("\n"))
        problems: list[Problem] = []
        while len(problems) < _MOST_BAD_ROWS:
            try:
                tables = _parsed(rows)
            except (ValueError, RecursionError) as error:
                row = re.search(r"line (\d+)", str(error))
                problems.append(
                    Problem.of(url + (f":{row[1]}" if row else ""), message("job-file.invalid-toml", error=error))
                )
                # Without a table's name, or one row of a longer value, what follows would be misread.
                if not row or not re.match(r"[^\[]*[=＝](?!.*(\"{3}|'{3}|\[[^\]]*$))", rows[int(row[1]) - 1]):
                    break
                rows[int(row[1]) - 1] = ""
            else:
                if problems and not (lenient and "line" in tables):
                    break
                return cls(url, text, tables, tuple(problems), "\n".join(rows))
        raise BadInput(problems)

    @property
    def line(self) -> str:
        return unicodedata.normalize("NFKC", str(self.tables.get("line", ""))).strip().lower()

    @cached_property
    def _rows(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _headers(self) -> dict[str, list[int]]:
        headers: dict[str, list[int]] = {}
        for index, row in enumerate(self._rows):
            if found := re.match(r"\s*[\[［【]+\s*(\w+)\s*[\]］】]", row):
                headers.setdefault(unicodedata.normalize("NFKC", found[1]), []).append(index)
        return headers

    def locator(self, table: str = "", occurrence: int = 0) -> Locator:
        """Finds keys in a table, or in the nth of a repeated one. An empty key finds the table itself."""
        rows, headers = self._rows, self._headers.get(table, [])
        start = headers[occurrence] if occurrence < len(headers) else 0
        end = headers[occurrence + 1] if occurrence + 1 < len(headers) else len(rows)
        if occurrence and occurrence >= len(headers):  # of tables written inline
            end = start

        def locate(key: str) -> str:
            pattern = re.compile(rf"""[\s\[]*["'“]?{re.escape(key)}["'”]?\s*[=＝\]]""")
            found = next((index for index in range(start, end if key else start) if pattern.match(rows[index])), start)
            return f"{self.url}:{found + 1}"

        return locate


def _mended_by_table(rows: list[str]) -> list[str]:
    """Each mend parses its text again, which for thousands of tables must not be the whole file."""
    starts = [index for index, row in enumerate(rows) if row.lstrip().startswith(("[[", "［［", "【【"))]
    for start, end in pairwise(sorted({0, *starts})):
        table = rows[start:end]
        try:
            _parsed(table)
        except (ValueError, RecursionError):
            break
        rows[start:end] = table
    return rows


def _parsed(rows: list[str]) -> dict[str, Any]:
    """Mends in place, a row at a time, what a Chinese input method does to TOML."""
    while True:
        try:
            return tomllib.loads("\n".join(rows))
        except tomllib.TOMLDecodeError as error:
            found = re.search(r"line (\d+)", str(error))
            index = int(found[1]) - 1 if found else len(rows) - 1
            mended = _mended(rows[index])
            if mended == rows[index]:
                raise
            rows[index] = mended


def _mended(row: str) -> str:
    row = row.strip()
    if row.startswith("＃"):
        return f"#{row[1:]}"
    if header := re.fullmatch(r"([\[［【]{1,2})\s*(\w+)\s*[\]］】]{1,2}\s*(#.*)?", row):
        return "[" * len(header[1]) + unicodedata.normalize("NFKC", header[2]) + "]" * len(header[1])
    found = re.fullmatch(r"""["“”']?([^=＝"“”'#\[]+?)["“”']?\s*[=＝]\s*(.*)""", row)
    if not found:
        return row
    key, value = found.groups()
    if quoted := re.fullmatch(r'[“”＂‘’「]([^"]*)[“”＂‘’」]\s*(#.*)?', value):
        value = f'"{quoted[1]}"'
    elif listed := re.fullmatch(r'[\[［【]\s*((?:[“”＂"][^“”＂"]*[“”＂"]\s*[,，、]?\s*)+)[\]］】]\s*(#.*)?', value):
        items = re.findall('[“”＂"]([^“”＂"]*)[“”＂"]', listed[1])
        value = '["' + '", "'.join(items) + '"]'
    elif re.fullmatch(r"(true|false|[\d._]+)\s*(#.*)?", plain := unicodedata.normalize("NFKC", value).lower()):
        value = plain
    return f"{key if key.isascii() else f'{chr(34)}{key}{chr(34)}'} = {value}"
