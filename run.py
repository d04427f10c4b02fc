"""Set up the course's environment, then open, test or build the course: python run.py --help

This file keeps to syntax that every Python can parse, so that an old one gets advice, not a
SyntaxError. The work is done in launcher/, with the standard library alone.
"""

import os
import platform
import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        "This course needs Python 3.11 or later, but this is Python "
        + platform.python_version()
        + ".\nTry `python3 run.py lab` (on Windows, `py -3 run.py lab`), "
        + "or install a newer Python from python.org."
    )

if __name__ == "__main__":
    # Python leaves the script's folder off the path under -P and -I.
    sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))
    from launcher.commands import main

    sys.exit(main(sys.argv[1:]))
