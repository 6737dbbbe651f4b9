"""What each line's tree has to show. A line's module has `titles(delivered)`."""

from importlib import import_module

from chengpin.lines import known_line
from chengpin.site.deliveries import Delivered
from chengpin.site.model import ShelfItem


def titles_of(delivered: Delivered) -> list[ShelfItem]:
    """One that cannot be read is left out, and named in `delivered.problems`."""
    line = known_line(delivered.line, delivered.store.url())
    return list(import_module(f"{__name__}.{line}").titles(delivered))


def stated_date(year: str, month: str, day: str) -> str:
    """The standards want a day even where the book gives none, and get the first."""
    return "-".join([year, month, day][: 3 if day != "01" else 2 if month != "01" else 1])
