"""Numerical kernels on integer ranks. Nothing here is public.

Read in this order: ``ranks`` puts the rectangles on a grid, ``newton`` is the main loop, ``sweep``
finds the maxima of the Fenchel process, ``incidence`` gives probabilities and the Hessian,
``reduction`` solves for the step, and ``intersections`` turns points back into rectangles.
``anchors`` is a short cut for exact observations, and ``limits`` refuses what is too large.
``jit`` and ``threads`` set how the kernels are compiled and run.
``listing`` stands apart: it lists all maximal intersections, which the solver never needs.
"""
