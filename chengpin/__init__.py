"""The chengpin library: everything that turns scans into checked deliveries, without Prefect."""

from chengpin import aliases

__version__ = "0.6.0"

aliases.install()
