"""Tables: where they are, and their cells. All of it works on a page that stands upright."""
