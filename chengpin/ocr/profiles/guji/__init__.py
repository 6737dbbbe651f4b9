"""Reading an ancient book's leaf: its printed design from the ink alone, then character by character."""
