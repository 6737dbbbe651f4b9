"""Thin Prefect tasks around the library: retries, time-outs and names. They pass storage keys, never pixels."""

import chengpin  # noqa: F401  (it keeps the old names of modules here working)
