"""The chengpin library: everything that turns scans into checked deliveries, without Prefect."""

__version__ = "0.3.1"
