"""What pages add up to: a book's structure, and a newspaper's articles."""
