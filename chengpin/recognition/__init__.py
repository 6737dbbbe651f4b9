"""From the pixels of a straight page to lines of characters."""
