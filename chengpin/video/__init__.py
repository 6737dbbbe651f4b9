"""Films and sound recordings: finding out what they hold, and encoding stretches of them to the frame."""
