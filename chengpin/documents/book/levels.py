"""How deep each of a run of headings lies, from numbering first, then indent, then type."""

from dataclasses import dataclass

from chengpin.documents.book.numbering import CHAPTER, RANKS, named_kind, numbered
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters


@dataclass
class Style:
    title: str
    indent: float
    """In ems. Minus infinity for a centred entry of the contents, which heads those below it."""
    strength: float
    """Size and weight together, against the body's."""
    params: StructureParameters = DEFAULTS

    def __post_init__(self) -> None:
        self.number = numbered(self.title, self.params)[0]
        self.is_matter = self.number is None and named_kind(self.title, self.params) is not None


def nest(styles: list[Style], params: StructureParameters = DEFAULTS) -> list[int]:
    ancestors: list[Style] = []
    levels = []
    for style in styles:
        same = [depth for depth, other in enumerate(ancestors) if style.number and other.number == style.number]
        if same:
            del ancestors[same[0] :]
        while ancestors and not same and not _contains(ancestors[-1], style, params):
            ancestors.pop()
        levels.append(len(ancestors))
        ancestors.append(style)
    return levels


def _contains(outer: Style, inner: Style, params: StructureParameters) -> bool:
    if outer.number and inner.number:
        return RANKS[outer.number] < RANKS[inner.number]
    if inner.number and RANKS[inner.number] <= CHAPTER:
        return outer.indent == float("-inf") and inner.indent > outer.indent and not outer.is_matter
    if inner.is_matter and (outer.indent == float("-inf") or (outer.number and RANKS[outer.number] < CHAPTER)):
        return False
    if abs(inner.indent - outer.indent) > params.levels.same_indent:
        return inner.indent > outer.indent
    if inner.number and not outer.number and inner.strength < outer.strength / params.levels.same_strength:
        return outer.is_matter or inner.strength < params.levels.numbered_strength * outer.strength
    return inner.strength < params.levels.same_strength * outer.strength and not (inner.is_matter and outer.is_matter)
