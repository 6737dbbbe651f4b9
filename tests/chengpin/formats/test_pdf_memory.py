"""A long book's PDF is written and checked without its images in memory."""

import subprocess
import sys

import pytest

SCRIPT = """
import os, sys
from pathlib import Path
from chengpin.checking.probes import pdf_facts
from chengpin.formats.pdf import PdfPage, add_text_layer, write_pdf, write_text_layer
from chengpin.formats.pdf_images import PdfImage
from chengpin.formats.pdf_passages import PassageLayer
from chengpin.records import Geometry, Page

def peak():
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) >> 10

single, text, dual = (Path(sys.argv[1], name) for name in "abc")
page, before = Page(geometry=Geometry.unchanged(900, 1200), dpi=300, tone="grey"), peak()
image = PdfImage(os.urandom(1 << 19), 900, 1200, "/DCTDecode", "/DeviceGray")
write_pdf(single, [PdfPage(page, image)] * 400, text=False)
write_text_layer(text, [PassageLayer.passage([page] * 400)])
add_text_layer(dual, single, text)
print(pdf_facts(dual).pages, peak() - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_200_mb_of_images_take_under_half_that(tmp_path):
    pages, megabytes = map(int, subprocess.check_output([sys.executable, "-c", SCRIPT, tmp_path]).split())
    assert pages == 400 and megabytes < 100
