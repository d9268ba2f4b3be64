"""Confidence intervals from the profile likelihood, and from the bootstrap.

Read in this order: ``quadrants`` says which set a point asks about, ``priced`` maximises the
likelihood with a price on that set, ``profile`` searches for the right price, and ``likelihood``
and ``margins`` hold the public functions. ``bootstrap`` stands apart, and serves the SMLE.
"""
