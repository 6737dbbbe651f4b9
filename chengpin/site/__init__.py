"""The reader: one static site, for the web and for touch screens, made from finished deliveries."""
