"""A scanned PDF page's own images, without its old text, for another PDF to show."""

import math
from dataclasses import dataclass, field

import pikepdf
from pikepdf import Array, Dictionary, Matrix, Name, Object, Rectangle, Stream

_STATE = {"q", "Q", "cm", "w", "J", "j", "M", "d", "g", "G", "rg", "RG", "sc", "SC", "scn", "SCN"}
_PATHS = {"m", "l", "c", "v", "y", "h", "re", "n", "W", "W*", "f", "F", "f*", "S", "s", "B", "B*", "b", "b*"}
_PLACING_TEXT = {"BT", "ET", "Tc", "Tw", "Tz", "TL", "Tf", "Ts", "Td", "TD", "Tm", "T*"}
_HINTS = {"BMC", "BDC", "EMC", "MP", "DP", "ri", "i"}
_SHOWING_TEXT = {"Tj", "TJ", "'", '"'}
_INVISIBLE = 3
_CODING = ("/Width", "/Height", "/ColorSpace", "/BitsPerComponent", "/Filter", "/DecodeParms", "/Decode")
_OF_IMAGES = (*_CODING, "/ImageMask", "/Mask", "/SMask", "/SMaskInData", "/Matte")
"""The rest is an old program's notes, or forbidden in PDF/A."""
_FILTERS = {"/JBIG2Decode", "/CCITTFaxDecode", "/DCTDecode", "/JPXDecode", "/FlateDecode", "/RunLengthDecode"}
_DEEPEST = 8


class NotPlain(Exception):
    """The page has more than grey or RGB images, paths and text, so a copy might not look the same everywhere."""


@dataclass
class Drawing:
    """Operators with their resources, which are objects of `into`."""

    into: pikepdf.Pdf
    operators: list[bytes] = field(default_factory=list)
    images: dict[str, Object] = field(default_factory=dict)
    colour_spaces: dict[str, Object] = field(default_factory=dict)
    doubtful: bool = False
    """Something was left out that may have shown."""


def concatenating(matrix: Matrix) -> str:
    """The operator. `Matrix.encode` keeps too few digits to fill a page exactly."""
    return " ".join(f"{value:.6f}".rstrip("0").rstrip(".") for value in matrix.shorthand) + " cm"


def drawing_of(page: pikepdf.Page, size: tuple[int, int], into: pikepdf.Pdf) -> Drawing:
    """In the pixels of the page as it was rendered at `size`, from the bottom left."""
    turn = Matrix().rotated(-int(page.obj.get("/Rotate", 0)))
    box = turn.transform(Rectangle(Array(page.cropbox)) & Rectangle(Array(page.mediabox)))
    if min(box.width, box.height) <= 0:
        raise NotPlain
    # Rounded down, since a renderer resamples a whole image that overhangs the page by a hair.
    scale = (math.floor(1e6 * pixels / side) / 1e6 for pixels, side in zip(size, (box.width, box.height), strict=True))
    place = turn @ Matrix().translated(-box.llx, -box.lly) @ Matrix().scaled(*scale)
    drawing = Drawing(into, [concatenating(place).encode()])
    _copy(page.obj, page.obj.get("/Resources", Dictionary()), drawing, depth=0)
    if not drawing.images:
        raise NotPlain
    return drawing


def _copy(content: Object, resources: Object, drawing: Drawing, depth: int) -> None:
    text_modes = [0]
    for instruction in pikepdf.parse_content_stream(content):
        operator, operands = str(instruction.operator), instruction.operands
        if operator in _STATE or operator in _PATHS:
            if operator == "q":
                text_modes.append(text_modes[-1])
            elif operator == "Q":
                if len(text_modes) == 1:
                    continue  # it would undo the placing
                text_modes.pop()
            drawing.operators.append(pikepdf.unparse_content_stream([instruction]))
        elif operator == "Do":
            _paint(resources.XObject[str(operands[0])], resources, drawing, depth)
        elif operator in ("cs", "CS"):
            space = resources.get("/ColorSpace", Dictionary()).get(str(operands[0]), operands[0])
            drawing.colour_spaces[name := f"/C{len(drawing.colour_spaces)}"] = _copied(_grey_or_rgb(space), drawing)
            drawing.operators.append(f"{name} {operator}".encode())
        elif operator == "Tr":
            text_modes[-1] = int(operands[0])
        elif operator in _SHOWING_TEXT:
            drawing.doubtful |= text_modes[-1] != _INVISIBLE
        elif operator in ("gs", "k", "K") or (operator == "BDC" and operands[0] == Name.OC):
            drawing.doubtful = True
        elif operator not in _PLACING_TEXT and operator not in _HINTS:
            raise NotPlain
    drawing.operators += [b"Q"] * (len(text_modes) - 1)


def _paint(subject: Object, resources: Object, drawing: Drawing, depth: int) -> None:
    drawing.doubtful |= "/OC" in subject
    if subject.Subtype == Name.Image:
        drawing.images[name := f"/I{len(drawing.images) or ''}"] = _image(subject, drawing)
        drawing.operators.append(f"{name} Do".encode())
    elif subject.Subtype == Name.Form and depth < _DEEPEST:
        box, matrix = Rectangle(Array(subject.BBox)), Matrix(subject.get("/Matrix", Array([1, 0, 0, 1, 0, 0])))
        clip = f"{box.llx:f} {box.lly:f} {box.width:f} {box.height:f} re W n"
        drawing.operators.append(f"q {concatenating(matrix)} {clip}".encode())
        _copy(subject, subject.get("/Resources", resources), drawing, depth + 1)
        drawing.operators.append(b"Q")
    else:
        raise NotPlain


def _image(image: Object, drawing: Drawing) -> Stream:
    filters = image.get("/Filter", Array())
    if not _FILTERS.issuperset(map(str, filters if isinstance(filters, Array) else [filters])):
        raise NotPlain
    if "/ColorSpace" in image:
        _grey_or_rgb(image.ColorSpace)
    entries = {key: _copied(image[key], drawing) for key in _OF_IMAGES if key in image}
    return drawing.into.make_stream(
        image.read_raw_bytes(), Dictionary({"/Type": Name.XObject, "/Subtype": Name.Image, **entries})
    )


def _grey_or_rgb(space: Object) -> Object:
    family = space[0] if isinstance(space, Array) else space
    if family == Name.Indexed:
        _grey_or_rgb(space[1])
    elif family not in (Name.DeviceGray, Name.DeviceRGB, Name.CalGray, Name.CalRGB) and not (
        family == Name.ICCBased and space[1].N in (1, 3)
    ):
        raise NotPlain
    return space


def _copied(value: Object, drawing: Drawing) -> Object:
    if isinstance(value, Stream):
        if value.get("/Subtype") == Name.Image:
            return _image(value, drawing)
        entries = {key: _copied(entry, drawing) for key, entry in value.items() if key not in ("/Length", "/Metadata")}
        return drawing.into.make_stream(value.read_raw_bytes(), Dictionary(entries))
    if isinstance(value, Dictionary):
        return Dictionary({key: _copied(entry, drawing) for key, entry in value.items()})
    if isinstance(value, Array):
        return Array([_copied(entry, drawing) for entry in value])
    return Object.parse(value.unparse(resolved=True)) if isinstance(value, Object) and value.is_indirect else value
