"""The checker. It sees only a finished tree, so it judges anybody's delivery."""
