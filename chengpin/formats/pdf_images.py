"""Page images as a PDF holds them: JPEG, JPEG 2000 and G4 data go in without being decoded."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

import pikepdf
import pyvips
from pikepdf import Dictionary, Name
from PIL import Image, TiffImagePlugin
from pydantic import ConfigDict, TypeAdapter

from chengpin.formats.images import jpeg, tiff
from chengpin.imaging.transform import binarised


@dataclass(frozen=True)
class Stencil:
    """Type that is painted over an image in one colour."""

    data: bytes
    """G4."""
    place: tuple[int, int, int, int]
    """Left, top, width and height, in the page's pixels, which are its own too."""
    colour: tuple[int, int, int]

    def add_to(self, pdf: pikepdf.Pdf) -> pikepdf.Stream:
        width, height = self.place[2:]
        return pdf.make_stream(
            self.data,
            Type=Name.XObject,
            Subtype=Name.Image,
            Width=width,
            Height=height,
            ImageMask=True,
            BitsPerComponent=1,
            Filter=Name.CCITTFaxDecode,
            DecodeParms=Dictionary(K=-1, Columns=width, Rows=height),
        )

    def operators(self, name: str, page_height: int) -> str:
        left, top, width, height = self.place
        colour = " ".join(f"{level / 255:.3f}" for level in self.colour)
        return f"q {colour} rg {width} 0 0 {height} {left} {page_height - top - height} cm {name} Do Q\n"


@dataclass(frozen=True)
class PdfImage:
    data: bytes
    width: int
    height: int
    filter: str
    colours: str
    bits: int = 8
    stencils: tuple[Stencil, ...] = ()
    inverted: bool = False
    """What its G4 codes as white is black."""

    @property
    def weight(self) -> int:
        """In bytes."""
        return len(self.data) + sum(len(stencil.data) for stencil in self.stencils)

    def to_bytes(self) -> bytes:
        if self.filter == "/DCTDecode" and not self.stencils:
            return self.data
        return _AS_JSON.dump_json((self,))

    @classmethod
    def from_bytes(cls, data: bytes) -> "PdfImage":
        """From `to_bytes`, a JPEG or a G4 TIFF."""
        if data.startswith(b"%PDF-"):
            return PdfDrawing.from_pdf(data)
        if data.startswith(b"["):
            return _AS_JSON.validate_json(data)[0]
        return cls.from_jpeg(data) if data.startswith(b"\xff\xd8") else cls.from_g4(data)

    @classmethod
    def from_jpeg(cls, data: bytes) -> "PdfImage":
        with Image.open(io.BytesIO(data), formats=["JPEG"]) as image:
            return cls(data, *image.size, "/DCTDecode", {"L": "/DeviceGray", "RGB": "/DeviceRGB"}[image.mode])

    @classmethod
    def from_g4(cls, data: bytes) -> "PdfImage":
        """From a TIFF as `formats.images.tiff` writes it."""
        with TiffImagePlugin.TiffImageFile(io.BytesIO(data)) as image:
            (start,), (length,) = image.tag_v2[273], image.tag_v2[279]
            return cls(data[start : start + length], *image.size, "/CCITTFaxDecode", "/DeviceGray", bits=1)

    @classmethod
    def encode(cls, image: pyvips.Image, *, bilevel: bool, quality: int = 75) -> "PdfImage":
        return cls.from_g4(tiff(binarised(image), None, "g4")) if bilevel else cls.from_jpeg(jpeg(image, None, quality))

    def drawn_in(self, pdf: pikepdf.Pdf, width: int, height: int) -> tuple[str, pikepdf.Object]:
        """The operators that fill a page of this size, and the resources that they name."""
        stencils = {f"/S{index}": stencil for index, stencil in enumerate(self.stencils)}
        operators = f"q {width} 0 0 {height} 0 0 cm /I Do Q\n"
        operators += "".join(stencil.operators(name, height) for name, stencil in stencils.items())
        images = {"/I": self.add_to(pdf)} | {name: stencil.add_to(pdf) for name, stencil in stencils.items()}
        return operators, Dictionary(XObject=Dictionary(images))

    def add_to(self, pdf: pikepdf.Pdf) -> pikepdf.Stream:
        stream = pdf.make_stream(
            self.data,
            Type=Name.XObject,
            Subtype=Name.Image,
            Width=self.width,
            Height=self.height,
            ColorSpace=Name(self.colours),
            BitsPerComponent=self.bits,
            Filter=Name(self.filter),
        )
        if self.filter == "/CCITTFaxDecode":
            stream.DecodeParms = Dictionary(K=-1, Columns=self.width, Rows=self.height)
            if self.inverted:
                stream.DecodeParms.BlackIs1 = True
        return stream


@dataclass(frozen=True)
class PdfDrawing(PdfImage):
    """Images with their places. `data` is a PDF of one page, whose unit is the pixel."""

    @classmethod
    def from_pdf(cls, data: bytes) -> "PdfDrawing":
        with pikepdf.open(io.BytesIO(data)) as pdf:
            page = pdf.pages[0]
            width, height = (int(side) for side in page.mediabox.as_list()[2:])
            return cls(data, width, height, "", "", 1 if are_bilevel(page.Resources.XObject.values()) else 8)

    def to_bytes(self) -> bytes:
        return self.data

    def drawn_in(self, pdf: pikepdf.Pdf, width: int, height: int) -> tuple[str, pikepdf.Object]:
        with pikepdf.open(io.BytesIO(self.data)) as own:
            page = own.pages[0]
            resources = pdf.copy_foreign(own.make_indirect(page.Resources))
            scale = f"{width / self.width:.10f} 0 0 {height / self.height:.10f} 0 0 cm"
            return f"q {scale}\n{page.Contents.read_bytes().decode()}Q\n", Dictionary(dict(resources.items()))

    def add_to(self, pdf: pikepdf.Pdf) -> pikepdf.Stream:
        """A form that fills the unit square, as an image does."""
        operators, resources = self.drawn_in(pdf, 1, 1)
        return pdf.make_stream(operators.encode(), Subtype=Name.Form, BBox=[0, 0, 1, 1], Resources=resources)


def are_bilevel(images: Iterable[pikepdf.Object]) -> bool:
    return all(image.get("/ImageMask") or image.get("/BitsPerComponent") == 1 for image in images)


_AS_JSON = TypeAdapter(tuple[PdfImage], config=ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))
