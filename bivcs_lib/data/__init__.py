"""Observations and the shipped data sets. Public names are exported by ``bivcs_lib``."""
