"""The addresses that the desk's pages call."""
