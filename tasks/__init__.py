"""Thin Prefect tasks around the library: retries, time-outs and names. They pass storage keys, never pixels."""
