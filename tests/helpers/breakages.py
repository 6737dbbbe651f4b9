"""Ways to break one thing in a tree. Each returns a function of the tree's folder."""

import os


def move(path, target):
    return lambda tree: os.renames(tree / path, tree / target)


def remove(path):
    return lambda tree: (tree / path).unlink()


def replace_in(path, old, new):
    def make(tree):
        text = (tree / path).read_text(encoding="utf-8")
        assert old in text
        (tree / path).write_text(text.replace(old, new), encoding="utf-8")

    return make
