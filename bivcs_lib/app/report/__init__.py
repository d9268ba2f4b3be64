"""The analysis as one web page: the results in a few sentences, and then a section for each.

``events`` asks the questions about each event, and ``pairs`` those about both. They write in the
terms of ``words``, and in the blocks that ``page`` turns into HTML. ``assembly`` puts it together.
"""

from .assembly import html_report

__all__ = ["html_report"]
