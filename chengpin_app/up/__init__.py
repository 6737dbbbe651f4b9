"""`chengpin up`: the stack for daily work."""
