"""Collation: whether an item's pages are all there, each once and in order."""
