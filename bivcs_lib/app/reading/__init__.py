"""From files and frames to observations, by the options in ``data.rules``.

``delimited`` splits a text file, ``workbooks`` opens a sheet and fills its ``merges``, or
``frames`` takes a data frame. Each lets ``headers`` find the columns for the ``roles``, and gives a
``Table`` of cells. ``tables`` takes those through ``codes``, ``cells`` or ``dates``, ``gaps``,
``near_ties``, ``layouts`` and ``visits``, in that order. ``doubts`` points out odd times. ``hints``
and ``identifiers`` look among the ``others``, the columns not in use, for what changes the meaning.
"""
