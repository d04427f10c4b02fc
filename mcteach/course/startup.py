"""What a command does before its own work."""

import importlib
import io
import sys


def tolerate_any_console() -> None:
    """Escape what the console's encoding lacks, such as a π in cp1252, and carry on."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def import_jsonschema_quickly() -> None:
    """Load Jupyter's validator without its optional check of "iri" strings.

    Jupyter's schemas have none, and the check spends seconds building a parser. The package that
    holds it is hidden for this one import only.
    """
    optional = "rfc3987_syntax"
    if optional in sys.modules:
        return
    sys.modules[optional] = None  # type: ignore[assignment]
    try:
        importlib.import_module("jsonschema")
    finally:
        del sys.modules[optional]
