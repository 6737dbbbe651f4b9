"""A flow for each line, in a module of its name. Each reads as its DAG."""
