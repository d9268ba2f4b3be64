"""The estimators. Public names are exported by ``bivcs_lib``."""
