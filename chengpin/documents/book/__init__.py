"""From page records to a book: its divisions, paragraphs, notes and figures."""
