"""The application: from a user's file to a report. The mathematics does not depend on it.

``reading`` makes observations of a file. ``analysis`` splits, coarsens and fits them by the user's
``settings``. The ``report``, the upload ``form`` and the command in ``cli`` present the results.
Of the estimators and their inference, all of them use only the public names.
"""
