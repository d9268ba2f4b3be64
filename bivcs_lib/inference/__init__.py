"""Confidence intervals, comparisons of groups, and the association of the two events.

Read in this order: ``quadrants`` and ``targets`` say which function a question is about,
``priced`` maximises the likelihood with a price on it, ``profile`` searches for the right price,
``freedom`` gives the critical value, ``ends`` does all that for many points, and ``bands`` picks
the likelihood. ``likelihood``, ``margins``, ``order``, ``means`` and ``prevalence`` hold the
public functions.

``comparison`` compares groups: by adding up their profiles in ``splits``, or by ``score_tests``.

For the association, ``alone`` fits each event by itself, ``independence`` tests with those margins,
and ``copula`` joins them by one of the ``families``. ``bootstrap`` serves the SMLE, and ``rates``
gives a report its force of infection. For a survey, all of them ask ``data.design``.
"""
