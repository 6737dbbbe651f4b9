"""Taking a delivery out of its destination, with every byte held against the receipt."""
