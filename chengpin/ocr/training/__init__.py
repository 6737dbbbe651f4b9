"""Fitting the recogniser to one edition, from pages whose text is known."""
