"""Places where nothing was read, and the edits that answer them."""

from chengpin.proofreading.edits import AddLine, Splice
from chengpin.proofreading.keying import replacement
from chengpin.records import Box, Direction, Line, Page, Query


def open_places(page: Page) -> list[Query]:
    """The lines that could not be read, which are surely print, and then the queries."""
    return [*(Query(box=box, doubt=1) for box in page.unread), *page.queries]


def place_in_line(page: Page, box: Box) -> tuple[Line, int] | None:
    """The line that a mark lies in or at an end of, and how many of its characters come before the mark."""
    for line in page.every_line():
        own, band = box.along(line.direction), line.box.along(line.direction)
        is_level = band.top < own.centre[1] < band.bottom and own.height < 1.5 * line.size
        if is_level and band.left - line.size < own.right and own.left < band.right + line.size:
            way = -1 if line.leftwards else 1
            return line, sum(
                way * char.box.along(line.direction).centre[0] < way * own.centre[0] for char in line.chars
            )
    return None


def added_line(page: Page, box: Box, text: str) -> AddLine:
    oblong = len(text) > 1 and max(box.width, box.height) > 1.3 * min(box.width, box.height)
    shaped: Direction = "horizontal" if box.width > box.height else "vertical"
    return AddLine(box=box, text=text, direction=shaped if oblong else page.direction)


def answer(page: Page, box: Box, text: str) -> AddLine | Splice:
    """Says that this is printed there. With no text, it says that the ink is no print."""
    found = place_in_line(page, box) if text and box not in page.unread else None
    if found is None:
        return added_line(page, box, text)
    line, index = found
    # The gap may have been read as a space.
    start = index - (index > 0 and line.chars[index - 1].text == " " and line.chars[index - 1].box.holds(box))
    end = index + (index < len(line.chars) and line.chars[index].text == " " and line.chars[index].box.holds(box))
    return replacement(page, line, start, end, text).model_copy(update={"box": box})
