"""What a delivery offers to a site, whatever its line."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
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
    cover: PageSource | None = None
    """Shown alone where that share is less than a page."""
    text: Callable[[], str] | None = None
    """By which a second delivery of it is told from another book of the same number."""


@dataclass(frozen=True)
class Identity:
    """What a book is known by in other deliveries, of its own line or of another."""

    id: str
    isbns: frozenset[str] = frozenset()
    line: str = ""
    volume: str = ""
    """As its line numbers the volumes that share an ISBN."""

    @property
    def names(self) -> frozenset[str]:
        return self.isbns | {self.id}

    def is_other_volume(self, other: "Identity") -> bool:
        return self.line == other.line and bool(self.volume and other.volume) and self.volume != other.volume


@dataclass(frozen=True)
class Restriction:
    """It is read apart from the book, so that it holds even where its own copy cannot be shown."""

    identity: Identity
    where: str
    share: Fraction = Fraction(1)
    intranet_only: bool = False
    unknown: bool = False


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
    identity: Identity | None = None
