"""Build the course as a static site, from the notebooks' stored outputs. See docs/book.md."""


class BookError(Exception):
    """The book can't be built. The message gives the cause and the fix."""
