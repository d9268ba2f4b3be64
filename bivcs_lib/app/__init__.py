"""The application: from a user's file to a report. The mathematics does not depend on it.

``reading`` makes observations of a file, ``groups`` splits them, and ``analysis`` computes the
results. ``report``, the upload ``form`` and the command in ``cli`` only present those.
"""
