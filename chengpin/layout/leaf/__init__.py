"""The printed design of an ancient book's leaf, found from its ink alone."""
