"""Confidence intervals, and the association of the two events.

Read in this order: ``quadrants`` and ``regions`` say which set a question is about, ``priced``
maximises the likelihood with a price on that set, ``profile`` searches for the right price,
``edges`` gives the critical value, and ``likelihood``, ``margins`` and ``order`` hold the public
functions.

For the association, ``alone`` fits each event by itself, ``independence`` tests with those margins,
and ``copula`` joins them by one of the ``families``. ``bootstrap`` serves the SMLE.
"""
