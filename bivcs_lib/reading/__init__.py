"""From files and frames to a ``Table`` of numbers, of which ``data`` makes observations.

Read in this order: ``text`` decodes a file and ``delimited`` splits it, or ``frames`` takes a data
frame; ``headers`` finds the columns, ``cells`` converts them, and ``tables`` deals with the gaps.
Nothing here imports ``data``, since ``Observations.from_frame`` imports this.
"""
