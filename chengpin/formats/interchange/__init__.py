"""Page records in the formats that other OCR programs read: ALTO, PAGE and hOCR."""

from chengpin.formats.interchange.alto import write_alto
from chengpin.formats.interchange.hocr import write_hocr
from chengpin.formats.interchange.layout import ReadImage
from chengpin.formats.interchange.page_xml import page_xml

__all__ = ["ReadImage", "page_xml", "write_alto", "write_hocr"]
