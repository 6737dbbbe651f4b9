"""What inspection finds, each fault under the id of its rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from chengpin.inspection.looks import Shares


@dataclass(frozen=True)
class Fault:
    rule: str
    page: int
    """The one that it is reported on, counted from 0 in its item."""
    values: Mapping[str, object] = field(default_factory=dict)
    """For the rule's message."""
    sure: bool = True
    """Otherwise it is only a warning, whatever its rule's severity."""
    others: tuple[int, ...] = ()
    """The other pages that a person needs to see."""
    boxes: tuple[Shares, ...] = ()
    """Where it is on its page."""
    label: str = ""
    """That page's printed number."""
    absent: tuple[str, ...] = ()
    """The printed numbers that it misses."""
