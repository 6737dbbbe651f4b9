"""People's corrections: what they are, how they are kept and laid over a page, and what to look at first."""
