"""Steps that make or break a file of a tree. Each returns a function of the tree's folder."""

import os
import zipfile

from PIL import Image


def _placed(tree, path):
    (tree / path).parent.mkdir(parents=True, exist_ok=True)
    return tree / path


def image(path, mode="RGB", dpi=300, size=None, pages=1, **options):
    def make(tree):
        picture = Image.new(mode, size or (dpi or 300, 2 * (dpi or 300)))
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
