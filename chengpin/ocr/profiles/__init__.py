"""How each kind of page is read."""
