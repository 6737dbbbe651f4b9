"""The networks that detect and recognise text, and what reads a line with them."""
