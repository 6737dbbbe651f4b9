"""How deep each of a run of headings lies, from numbering first, then indent, then type."""

from dataclasses import dataclass

from chengpin.documents.book.numbering import CHAPTER, RANKS, named_kind, numbered

_SAME_INDENT = 0.55
_SAME_STRENGTH = 0.88


@dataclass
class Style:
    title: str
    indent: float
    """In ems. Minus infinity for a centred entry of the contents, which heads those below it."""
    strength: float
    """Size and weight together, against the body's."""

    def __post_init__(self) -> None:
        self.number = numbered(self.title)[0]
        self.is_matter = self.number is None and named_kind(self.title) is not None


def nest(styles: list[Style]) -> list[int]:
    ancestors: list[Style] = []
    levels = []
    for style in styles:
        same = [depth for depth, other in enumerate(ancestors) if style.number and other.number == style.number]
        if same:
            del ancestors[same[0] :]
        while ancestors and not same and not _contains(ancestors[-1], style):
            ancestors.pop()
        levels.append(len(ancestors))
        ancestors.append(style)
    return levels


def _contains(outer: Style, inner: Style) -> bool:
    if outer.number and inner.number:
        return RANKS[outer.number] < RANKS[inner.number]
    if inner.number and RANKS[inner.number] <= CHAPTER:
        return outer.indent == float("-inf") and inner.indent > outer.indent and not outer.is_matter
    if inner.is_matter and (outer.indent == float("-inf") or (outer.number and RANKS[outer.number] < CHAPTER)):
        return False
    if abs(inner.indent - outer.indent) > _SAME_INDENT:
        return inner.indent > outer.indent
    if inner.number and not outer.number and inner.strength < outer.strength / _SAME_STRENGTH:
        return outer.is_matter or inner.strength < 0.95 * outer.strength
    return inner.strength < _SAME_STRENGTH * outer.strength and not (inner.is_matter and outer.is_matter)
