"""The command: python -m book [OUT]."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from book import BookError

TOOLS = ("mcteach", "sphinx", "myst_nb", "sphinx_book_theme", "sphinx-mathjax-offline")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m book", description="Build the course as a static site. No cell is run."
    )
    parser.add_argument("out", nargs="?", type=Path, help="the site's folder (default: build/book)")
    parser.add_argument(
        "--root",
        type=Path,
        default=Path(__file__).parents[1],
        help="the folder that holds solutions/, notebooks/ and docs/ (default: this clone)",
    )
    parser.add_argument("--answers", action="store_true", help="include the problem sets' answers")
    options = parser.parse_args(arguments)
    out = (options.out or options.root / "build" / "book").resolve()
    try:
        if missing := [name for name in TOOLS if find_spec(name) is None]:
            raise BookError(
                f"these are not installed: {', '.join(missing)}. Run `python run.py book`, "
                'or `pip install -c constraints.txt -e ".[book]"`.'
            )
        from book.site import build

        build(options.root.resolve(), out, options.answers)
    except (BookError, OSError) as error:
        print(f"The book was not built: {error}", file=sys.stderr)
        return 1
    print(f"The book is built. Open {(out / 'index.html').as_uri()}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
