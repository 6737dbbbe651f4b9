"""Page images as a PDF holds them: JPEG and G4 data go in without being decoded."""

import io
from dataclasses import dataclass

import pikepdf
import pyvips
from pikepdf import Dictionary, Name
from PIL import Image, TiffImagePlugin

from chengpin.formats.images import jpeg, tiff
from chengpin.imaging.transform import binarised


@dataclass(frozen=True)
class PdfImage:
    data: bytes
    width: int
    height: int
    filter: str
    colours: str
    bits: int = 8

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
        return stream
