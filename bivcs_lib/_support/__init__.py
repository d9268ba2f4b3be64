"""Private helpers, which know nothing of the rest of the library."""
