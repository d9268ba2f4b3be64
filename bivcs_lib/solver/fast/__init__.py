"""Faster ways to do what the solver could do plainly. A first reading can skip all of them.

``quadrant_products``, ``other_masses`` and ``other_pairs`` multiply by H without storing it,
``anchors`` is a short cut for exact observations, and ``matrices`` holds some linear algebra.
"""
