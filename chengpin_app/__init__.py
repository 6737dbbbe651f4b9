"""What people touch: the command line, the demo and the local servers."""
