"""Confidence intervals, comparisons of groups, and the association of the two events.

Read in this order: ``quadrants`` and ``targets`` say which function a question is about,
``priced`` maximises the likelihood with a price on it, ``profile`` searches for the right price,
``freedom`` gives the critical value, ``ends`` does all that for many points, and ``bands`` picks
the likelihood. ``likelihood``, ``margins``, ``order``, ``means`` and ``prevalence`` hold the
public functions.

``mixture`` does the same for any matrix H, and ``delay`` builds one for an incubation time.

``hazards`` is the regression. It makes its terms by ``covariates``, and its intervals by
``regression``, from the likelihood in ``piecewise``. ``comparison`` tests groups with it, and adds
up their profiles in ``splits``.

For the association, ``independence`` tests with the margins of each event alone, and ``copula``
joins those by one of the ``families``. ``bootstrap`` serves the SMLE. For a survey, all of them ask
``data.design``.
"""
