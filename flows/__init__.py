"""The flows, each in a module of its name. Each reads as its DAG."""
