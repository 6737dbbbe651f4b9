"""Servers that chengpin starts for itself, on loopback and without telemetry."""
