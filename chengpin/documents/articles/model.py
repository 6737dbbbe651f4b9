"""An article as it was found on one page."""

from dataclasses import dataclass, field

from chengpin.records import Block, Box, Line, StatedArticle


@dataclass(eq=False)
class Article:
    headline: list[Line] = field(default_factory=list)
    """引题, 标题 and 副题, in reading order. Empty for text that has none."""
    body: list[Block] = field(default_factory=list)
    pictures: list[Block] = field(default_factory=list)
    is_picture: bool = False
    """A picture that stands alone, with its title and caption."""
    stated: StatedArticle | None = None
    """What a person said of it."""
    title: list[Line] = field(default_factory=list)
    """The lines of the headline that are its 标题. Without them, the largest are."""
    column: list[Line] = field(default_factory=list)
    """The name of its 栏目, where that is printed with it."""
    under: list[Line] = field(default_factory=list)
    """That of the 栏目 whose frame it shares with other articles."""
    ornaments: list[Block] = field(default_factory=list)
    """Pictures that are too small to be listed."""
    beside: list[Box] = field(default_factory=list)
    """The adverts and furniture that reach into its rectangle."""
    confidence: float = 1.0
    """How likely its bounds and its 标题 are to be right."""

    @property
    def blocks(self) -> list[Block]:
        headings = [text_block(lines) for lines in (self.headline, self.column) if lines]
        return [*headings, *self.body, *self.pictures, *self.ornaments]

    @property
    def box(self) -> Box:
        return Box.around(block.box for block in self.blocks)

    @property
    def text(self) -> str:
        return "".join(line.text for block in self.body for line in block.lines)


def text_block(lines: list[Line]) -> Block:
    return Block(box=Box.around(line.box for line in lines), lines=lines)


def shared_width(one: Box, other: Box) -> int:
    """Negative for a gap."""
    return min(one.right, other.right) - max(one.left, other.left)


def shared_height(one: Box, other: Box) -> int:
    return min(one.bottom, other.bottom) - max(one.top, other.top)


def distance(one: Box, other: Box) -> int:
    return max(-shared_width(one, other), -shared_height(one, other), 0)
