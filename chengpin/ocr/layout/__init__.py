"""From lines to blocks in reading order, by geometry."""
