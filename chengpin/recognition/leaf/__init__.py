"""Reading an ancient book's leaf: by its own grid, and character by character."""
