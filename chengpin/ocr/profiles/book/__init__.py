"""Reading a modern book's page."""
