"""The copy that a library keeps: a BagIt bag beside the tree, described in METS."""
