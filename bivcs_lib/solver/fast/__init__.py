"""Faster ways to do what the solver could do plainly. A first reading can skip all of them.

``quadrant_products`` and ``other_products`` multiply by H without storing it, ``anchors`` is a
short cut for exact observations, ``matrices`` holds some linear algebra, and ``disk_cache`` keeps
the compiled kernels.
"""
