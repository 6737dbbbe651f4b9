"""Files past each limit are refused by a process that has little memory and little processor time to spend."""

import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

import pikepdf
import pytest
from PIL import Image

from chengpin.core import limits
from tests.helpers.jobs import STARTS, workbook, write_files

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
CAPPED = """
import json, resource, sys, time, psutil
from pathlib import Path
from chengpin.checking import epubs, probes
from chengpin.checking.tree import Damaged
from chengpin.core.errors import BadInput
from chengpin.lines.guji.job import load
from chengpin.intake.scans import ScanFile, inspect_scan

readers = {
    "scan": lambda path: inspect_scan(ScanFile(folder=str(path.parent), key=path.name, version="")),
    "job": lambda path: load(str(path.parent), str(path.parent / "out")),
    "image": probes.image_facts, "pdf": probes.pdf_facts, "xml": probes.xml_root, "zip": probes.zip_names,
    "epub": epubs.epub_facts,
}
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + (400 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 20,) * 2)
said = {}
for name, (reader, path) in json.load(sys.stdin).items():
    try:
        said[name] = f"read: {type(readers[reader](Path(path)))}"
    except (BadInput, Damaged) as error:
        said[name] = str(error)
json.dump(said, sys.stdout)
"""


def png_claiming(side):
    buffer = io.BytesIO()
    Image.new("L", (1, 1)).save(buffer, "PNG")
    header = b"IHDR" + struct.pack(">II", side, side) + buffer.getvalue()[24:29]
    return buffer.getvalue()[:12] + header + struct.pack(">I", zlib.crc32(header)) + buffer.getvalue()[33:]


def pdf_of(pages=1, side=100, image_side=1):
    buffer = io.BytesIO()
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(side, side))
        grey = {"Subtype": pikepdf.Name.Image, "ColorSpace": pikepdf.Name.DeviceGray, "BitsPerComponent": 8}
        page.Resources.XObject = {"/I": pdf.make_stream(b"\0", Width=image_side, Height=image_side, **grey)}
        page.contents_add(b"/I Do")
        pdf.save(buffer)
    return buffer.getvalue().replace(b"/Count 1 /Kids [ 3 0 R ]", b"/Count %d/Kids[3 0 R]" % pages)


def archive_of_zeros(name, stated=None):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(name, "w") as member:
            for _ in range(500):
                member.write(bytes(1 << 20))
        archive.getinfo(name).file_size = stated or 500 << 20
    return buffer.getvalue()


def nested_entities():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    return f'<!DOCTYPE a [<!ENTITY e0 "text">{entities}]><a b="&e10;">&e10;</a>'


# Each has its reader, its name, its content or else its size, and what the refusal says.
CASES = {
    "pixels": ("scan", "a.png", lambda: png_claiming(40_000), "over the limit of 1,000,000,000"),
    "pixels checked": ("image", "a.png", lambda: png_claiming(40_000), "over the limit of 1,000,000,000"),
    "page size": ("scan", "a.pdf", lambda: pdf_of(side=14_400), "over the limit of 1,000,000,000"),
    "image in a page": ("scan", "a.pdf", lambda: pdf_of(image_side=40_000), "over the limit of 1,000,000,000"),
    "pages": ("scan", "a.pdf", lambda: pdf_of(pages=60_000), "50,000 pages"),
    "pages checked": ("pdf", "a.pdf", lambda: pdf_of(pages=60_000), "50,000 pages"),
    "scan size": ("scan", "a.tif", limits.SCAN_BYTES + 1, "65,536 MB"),
    "job file size": ("job", "job.toml", 1 << 30, "16 MB"),
    "job file depth": ("job", "job.toml", lambda: "a = " + "[" * 9999, "Not valid TOML"),
    "catalogue size": ("job", "catalog.csv", 1 << 30, "128 MB"),
    "cells": ("job", "catalog.xlsx", lambda: workbook(["书名"], U1000000="x"), "20,000,000 cells"),
    "cells past memory": (
        "job",
        "catalog.xlsx",
        lambda: workbook(["书名"], CQ1000000="x"),
        "more memory than the limit",
    ),
    "xml size": ("xml", "a.xml", 1 << 30, "256 MB"),
    "xml tags": ("xml", "a.xml", lambda: "<a>" + "<b/>" * 6_000_000 + "</a>", "5,000,000 tags"),
    "xml depth": ("xml", "a.xml", lambda: "<a>" * 9999 + "</a>" * 9999, "depth"),
    "xml entities": ("xml", "a.xml", nested_entities, "amplification"),
    "archive": ("zip", "a.zip", lambda: archive_of_zeros("a"), "50 times"),
    "archive that lies": ("epub", "a.epub", lambda: archive_of_zeros("META-INF/container.xml", 99), "CRC"),
}


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    asked = {}
    for case, (reader, name, content, _) in CASES.items():
        data = content() if callable(content) else b""
        path = write_files(tmp_path_factory.mktemp("limit"), {"job.toml": STARTS["guji"], name: data}) / name
        if not data:
            with path.open("wb") as file:
                file.truncate(content)  # takes no room
        asked[case] = reader, str(path)
    result = subprocess.run([sys.executable, "-c", CAPPED], input=json.dumps(asked), capture_output=True, text=True)
    for _, path in asked.values():
        Path(path).unlink()
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize("case", CASES)
def test_past_a_limit_a_file_is_refused(said, case):
    assert CASES[case][3] in said[case]


def test_a_double_broadsheet_at_600_dpi_is_well_within():
    assert limits.PIXELS > 3 * (780 * 545 * (600 / 25.4) ** 2)


def test_the_manual_states_each_limit():
    manual = (Path(__file__).parents[2] / "docs/limits.md").read_text(encoding="utf-8")
    for name, value in vars(limits).items():
        if name.isupper():
            spellings = [f"{value >> 30} GB", f"{value >> 20} MB"] if value % 2**20 == 0 else [f"{value:,} "]
            assert any(f" {spelling}" in manual for spelling in spellings), name
