"""Generates Chinese newspaper pages whose articles are known. A seed gives one page."""
