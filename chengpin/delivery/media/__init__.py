"""Splitting a delivery over discs or disks, and labelling them."""
