"""A described leaf as plain text."""

from itertools import groupby

from chengpin.lines.guji import model as x


def plain_text(page: x.Page) -> str:
    """A column a line. A note is （right row／left row）, a blurred character □ and a 集外字 〓."""
    printed = [f"【第 {page.page_id} 叶】"]
    for blocks in page.all(x.Blocks):
        for block in blocks.children:
            if isinstance(block, x.ImageBlock):
                printed.append(f"【图 {block.image_name}】")
            for index, lines in groupby(block.all(x.TextLine), lambda line: line.column_index):
                if index is None:
                    printed += [_marked(line, page) for line in lines]
                else:
                    printed.append(_column(list(lines)))
    return "".join(f"{line}\n" for line in printed)


def _marked(line: x.TextLine, page: x.Page) -> str:
    left, top, right, bottom = page.page_frame
    inside = (
        left <= (line.region[0] + line.region[2]) / 2 <= right
        and top <= (line.region[1] + line.region[3]) / 2 <= bottom
    )
    return _text(line) if inside else f"【框外】{_text(line)}"


def _column(lines: list[x.TextLine]) -> str:
    text = ""
    for before, line in zip([None, *lines], lines, strict=False):
        if not line.bussiness_type:
            text += _text(line)
        elif before and before.bussiness_type and line.region[1] < before.region[3]:
            text = f"{text[:-1]}／{_text(line)}）"
        else:
            text += f"（{_text(line)}）"
    return text


def _text(node: x.Node) -> str:
    if isinstance(node, x.Blur | x.Gaiji):
        return "□" if isinstance(node, x.Blur) else "〓"
    inner = node.text + "".join(map(_text, node.children))
    if isinstance(node, x.Bracket):
        return "〔" * (node.type != 2) + inner + "〕" * (node.type != 1)
    return inner
