"""The one error that run.py reports without a traceback."""


class SetupError(Exception):
    """The environment can't be made. The message gives the cause and the fix."""
