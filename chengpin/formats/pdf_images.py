"""Page images as a PDF holds them: JPEG and G4 data go in without being decoded."""

import io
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

    def to_bytes(self) -> bytes:
        return _AS_JSON.dump_json((self,))

    @classmethod
    def from_bytes(cls, data: bytes) -> "PdfImage":
        """From `to_bytes`, a JPEG or a G4 TIFF."""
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


_AS_JSON = TypeAdapter(tuple[PdfImage], config=ConfigDict(ser_json_bytes="base64", val_json_bytes="base64"))
