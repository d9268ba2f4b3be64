"""The whole analysis as one web page.

``subjects``, ``each_event``, ``joint``, ``association`` and ``methods`` each write a part, in the
blocks that ``page`` turns into HTML. ``axes`` has what the groups share, and ``assembly`` puts the
parts in order.
"""

from .assembly import html_report

__all__ = ["html_report"]
