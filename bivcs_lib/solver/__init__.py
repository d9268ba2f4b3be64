"""Algorithm 4.1 of the book, on integer ranks. Nothing here is public.

Chapter 4 gives each subject a rectangle. Here equal rectangles are merged, and rectangle i has the
*weight* w_i, its share of the subjects. What it adds to the Fenchel process D, which the chapter
calls its weight, is here its *height* w_i / P_i. Its *curvature* is w_i / P_i². There are n
rectangles and m points in use, and H_ij = 1 if rectangle i holds point j.

Start from ``plane`` and ``problem``, which run all this, and then read in this order:

1. ``ranks`` puts the rectangles on a grid.
2. ``newton`` is the main loop. On a first reading, take ``anchors`` as None and every cost as 1.
3. ``jit`` says how inner loops are compiled, and ``sweep`` finds the maxima of D.
4. ``quadratic`` approximates the likelihood, and ``reduction`` maximises that approximation.
5. ``incidence`` multiplies by H.
6. ``intersections`` gives points to start from, and turns the last points back into rectangles.

That is the whole path, in a thousand lines. The rest can be skipped. ``ties`` and ``canonical``
choose one maximiser where there are many. ``shapes`` sorts the rectangles for the special cases in
``fast``, and ``capacity`` refuses what is too large. ``listing`` stands apart: it lists all maximal
intersections, which the solver never needs. ``dense`` lets the same loop run on any matrix H.
"""
