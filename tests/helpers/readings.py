"""The least that another program might write: lines, each a text and a box, on a page of some size."""

import json


def alto(lines, size):
    blocks = "".join(
        f'<TextBlock><TextLine HPOS="{x0}" VPOS="{y0}" WIDTH="{x1 - x0}" HEIGHT="{y1 - y0}">'
        f'<String CONTENT="{text}"/></TextLine></TextBlock>'
        for text, (x0, y0, x1, y1) in lines
    )
    return (
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v2#"><Description><MeasurementUnit>pixel</MeasurementUnit>'
        f'</Description><Layout><Page WIDTH="{size[0]}" HEIGHT="{size[1]}"><PrintSpace>{blocks}</PrintSpace></Page>'
        "</Layout></alto>"
    )


def page(lines, size):
    regions = "".join(
        f'<TextRegion id="r{index}"><TextLine><Coords points="{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}"/>'
        f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv></TextLine></TextRegion>"
        for index, (text, (x0, y0, x1, y1)) in enumerate(lines)
    )
    return (
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15">'
        f'<Page imageWidth="{size[0]}" imageHeight="{size[1]}">{regions}</Page></PcGts>'
    )


def hocr(lines, size):
    spans = "".join(
        f"<span class=ocr_line title='bbox {' '.join(map(str, box))}'>{text}</span><br>" for text, box in lines
    )
    return f"<html><body><div class=ocr_page title='bbox 0 0 {size[0]} {size[1]}'>{spans}</div></body></html>"


def paddle(lines, _size):
    result = {
        "doc_preprocessor_res": {"angle": -1},
        "rec_texts": [text for text, _ in lines],
        "rec_scores": [0.95] * len(lines),
        "rec_polys": [[[x0, y0], [x1, y0], [x1, y1], [x0, y1]] for _, (x0, y0, x1, y1) in lines],
    }
    return json.dumps(result, ensure_ascii=False)


WRITERS = {".alto.xml": alto, ".page.xml": page, ".hocr": hocr, "_res.json": paddle}


def lines_of(pages):
    """The records' lines, with their boxes on the scan."""
    found = []
    for own in pages:
        for line in own.every_line():
            corners = (own.geometry.to_scan(x, y) for x in line.box[::2] for y in line.box[1::2])
            xs, ys = zip(*corners, strict=True)
            found.append((line.text, tuple(map(round, (min(xs), min(ys), max(xs), max(ys))))))
    return found
