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

    @property
    def blocks(self) -> list[Block]:
        heading = [text_block(self.headline)] if self.headline else []
        return [*heading, *self.body, *self.pictures]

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
