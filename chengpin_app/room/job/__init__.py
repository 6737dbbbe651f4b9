"""Preparing one job of the inbox: its files, its settings and its lists, and what is wrong with them."""
