"""Steps that make or break a file of a tree. Each returns a function of the tree's folder."""

import os
import random
import zipfile

import pikepdf
from PIL import Image, ImageDraw


def _placed(tree, path):
    (tree / path).parent.mkdir(parents=True, exist_ok=True)
    return tree / path


def figured(mode, size, seed=0):
    """Blots on white, the same at any size. Each seed gives another picture."""
    picture, places = Image.new("L", (60, 60), 255), random.Random(seed)
    for _ in range(14):
        left, top = places.randrange(4, 48), places.randrange(4, 48)
        ImageDraw.Draw(picture).rectangle((left, top, left + 7, top + 7), 0)
    return picture.resize(size, Image.Resampling.NEAREST).convert(mode)


def image(path, mode="RGB", dpi=300, size=None, pages=1, seed=0, **options):
    def make(tree):
        picture = figured(mode, size or (dpi or 300, 2 * (dpi or 300)), seed)
        more = {"save_all": True, "append_images": [picture] * (pages - 1)} if pages > 1 else {}
        picture.save(_placed(tree, path), **({"dpi": (dpi, dpi)} if dpi else {}), **more, **options)

    return make


def pdf(path, pages):
    return image(path, pages=pages)


def write(path, data):
    return lambda tree: _placed(tree, path).write_bytes(data)


def move(path, target):
    return lambda tree: os.renames(tree / path, tree / target)


def remove(path):
    return lambda tree: (tree / path).unlink()


def _replaced(text, old, new):
    assert old in text
    return text.replace(old, new)


def edit(path, old, new):
    return lambda tree: (tree / path).write_text(_replaced((tree / path).read_text("utf-8"), old, new), "utf-8")


def write_zip(path, members):
    def make(tree):
        with zipfile.ZipFile(_placed(tree, path), "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return make


def edit_zip(path, member, old, new):
    def make(tree):
        with zipfile.ZipFile(tree / path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        write_zip(path, members | {member: _replaced(members[member].decode(), old, new)})(tree)

    return make


def swap(one, other):
    def make(tree):
        first, second = (tree / one).read_bytes(), (tree / other).read_bytes()
        (tree / one).write_bytes(second)
        (tree / other).write_bytes(first)

    return make


def repaint(path, alter):
    """The image keeps its form and resolution."""

    def make(tree):
        with Image.open(tree / path) as picture:
            options = {key: picture.info[key] for key in ("dpi", "compression") if key in picture.info}
            altered = alter(picture.copy())
        altered.save(tree / path, **options)

    return make


def edit_pdf(path, alter, pages=slice(None)):
    def make(tree):
        with pikepdf.open(tree / path, allow_overwriting_input=True) as document:
            for page in document.pages[pages]:
                page.contents_coalesce()
                alter(page)
            document.save()

    return make
