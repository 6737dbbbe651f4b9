"""What a delivery offers to a site, whatever its line."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import pyvips

from chengpin.records import Box

Polygon = list[tuple[int, int]]


class Sign(NamedTuple):
    """One character, and where it stands on the page's image."""

    text: str
    box: Box


@dataclass(frozen=True)
class PageSource:
    """A page that has not been opened yet."""

    names: list[str]
    """For links. A 通版 has two."""
    label: str
    read: Callable[[], tuple[pyvips.Image, list[Sign]]]
    printed_number: int | None = None


class Heading(NamedTuple):
    title: str
    page: int
    """From 0."""
    level: int = 0
    article: int | None = None


@dataclass(frozen=True)
class Article:
    title: str
    kicker: str
    subtitle: str
    column: str
    authors: str
    headline: list[Polygon]
    regions: list[tuple[int, Polygon]]
    """With their pages, in reading order: where it starts, then where it is continued."""


@dataclass(frozen=True)
class Content:
    sheets: list[PageSource]
    headings: list[Heading]
    articles: list[Article] = field(default_factory=list)
    number: str = ""
    """An issue's 卷期."""
    withheld: int = 0
    """Pages that the delivery does not allow to be shown."""
    leftwards: bool | None = None
    """Whether the pages follow from right to left. None leaves it to the direction of the text."""


@dataclass(frozen=True)
class Unit:
    """What is opened and leafed through: a book, a volume or an issue."""

    id: str
    name: str
    where: str
    recipe: str
    """Changes whenever the content would."""
    open: Callable[[], Content]
    share: float = 1
    """How much of it may be shown."""


@dataclass(frozen=True)
class ShelfItem:
    """What stands on the shelf."""

    id: str
    kind: Literal["newspaper", "book", "guji"]
    title: str
    units: list[Unit]
    authors: str = ""
    publisher: str = ""
    date: str = ""
    abstract: str = ""
    intranet_only: bool = False
