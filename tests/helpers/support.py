"""Sample pages, jobs and outside readers that several test modules use."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import pyvips

from chengpin.intake.frame import Frame
from chengpin.intake.scans import ScanFile
from chengpin.records import Block, Box, Char, Geometry, Line, Page
from chengpin.storage import open_store
from chengpin_app.demo.drawing import Sheet, scanned

SIMPLIFIED = "图书馆的旧书库里没有窗，只有一排一排的铁架。管理员每天早晨推着小车进来，把读者还回的书放到原处。"
TRADITIONAL = "圖書館的舊書庫裡沒有窗，只有一排一排的鐵架。管理員每天早晨推著小車進來，把讀者還回的書放到原處。"

BOOK = """
[book]
callNumber = "020"
language = "中文"
holderStatement = "永久授權"
accessRestrictions = "intranet"
ownerCountry = "中華民國"
ownerName = "文化部"
originalConditions = "良好"
"""
ONE_BOOK = f'line = "moc"\n{BOOK}mainTitle = "書庫"\nISBN = "0-07-222519-X"\n'


def small_page(text=TRADITIONAL, **options):
    sheet = Sheet(**{"width": 900, "height": 1100, "margin": 110, "traditional": text != SIMPLIFIED, **options})
    sheet.paragraphs([text])
    return sheet


def vips(picture):
    return pyvips.Image.new_from_array(np.asarray(picture), interpretation="srgb" if picture.mode == "RGB" else "b-w")


def frame(picture):
    return Frame(vips(picture), 300.0)


def scan_file(path):
    return ScanFile(folder=str(path.parent), key=path.name, version=open_store(path.parent).stat(path.name).version)


class Crowd:
    """Counts the threads that are inside at once. Each stays until `awaited` have met, and then for any others."""

    def __init__(self, awaited):
        self.most, self._now, self._awaited, self._changed = 0, 0, awaited, threading.Condition()

    @contextmanager
    def inside(self):
        with self._changed:
            self._now += 1
            self.most = max(self.most, self._now)
            self._changed.notify_all()
            assert self._changed.wait_for(lambda: self.most >= self._awaited, 60), f"only {self.most} at once"
            self._changed.wait_for(lambda: self.most > self._awaited, 0.2)
        try:
            yield
        finally:
            with self._changed:
                self._now -= 1


def write_job(folder, toml=ONE_BOOK, pages=2, dpi=300, seed=0):
    (folder / "scans").mkdir(parents=True)
    (folder / "job.toml").write_text(toml, encoding="utf-8")
    for number in range(1, pages + 1):
        scanned(small_page().image, seed + number).save(folder / "scans" / f"{number}.jpg", dpi=(dpi, dpi))
    return folder


def copy_tree(source, target):
    for entry in source.entries():
        target.copy(entry.key, source, entry.key)


def line_of(text, left, top, size=40, direction="horizontal", pitch=None):
    """A line of square characters, each with ink in the middle nine tenths of its square."""
    chars = []
    for index, char in enumerate(text):
        step = index * (pitch or size)
        x, y = (left + step, top) if direction == "horizontal" else (left, top + step)
        chars.append(Char(text=char, box=Box(x, y, x + size, y + size).grown(-size // 20)))
    return Line(box=Box.around(char.box for char in chars), direction=direction, size=size, chars=chars)


def page_of(lines, width=900, height=1200, dpi=300.0):
    blocks = [Block(box=line.box, lines=[line]) for line in lines]
    return Page(geometry=Geometry.unchanged(width, height), dpi=dpi, tone="bw", blocks=blocks)


def outside(program, *arguments):
    """The output of a reader that we did not write. CI installs them all."""
    if not shutil.which(program) and not os.environ.get("CI"):
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *map(str, arguments)], check=True, capture_output=True, encoding="utf-8").stdout


def chengpin(*arguments, env=None):
    command = [sys.executable, "-m", "chengpin_app", *map(str, arguments)]
    variables = {
        name: value for name, value in {**os.environ, "PYTHONUTF8": "1", **(env or {})}.items() if value is not None
    }
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=variables, cwd=Path(__file__).parents[2])
