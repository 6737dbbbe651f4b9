"""What each line's tree has to show.

A line's module has `titles(delivered)`; `TOP`, which finds the top of its tree in the path of a telling file;
and, if its standard has any, `restrictions(delivered)`.
"""

from importlib import import_module
from types import ModuleType

from chengpin.lines import known_line
from chengpin.site.deliveries import Delivered
from chengpin.site.model import Restriction, ShelfItem

ABOVE = r"(?P<top>(?:[^/]+/)*?)"
MEDIUM = r"(?:(?:DVD|HDD)\d{3,}/)"


def source_of(line: str, where: str = "") -> ModuleType:
    return import_module(f"{__name__}.{known_line(line, where)}")


def titles_of(delivered: Delivered) -> list[ShelfItem]:
    """One that cannot be read is left out, and named in `delivered.problems`."""
    return list(source_of(delivered.line, delivered.store.url()).titles(delivered))


def restrictions_of(delivered: Delivered) -> list[Restriction]:
    source = source_of(delivered.line, delivered.store.url())
    return list(source.restrictions(delivered)) if hasattr(source, "restrictions") else []


def stated_date(year: str, month: str, day: str, *, year_only: bool = False) -> str:
    """The standards want a day even where the book gives none, and get the first. Few books give no month."""
    return "-".join([year, month, day][: 3 if day != "01" else 1 if month == "01" and year_only else 2])
