"""The `mcteach` command."""

import argparse
import io
import sys
from pathlib import Path

from mcteach.course import lab, workfolder

DEFAULT_FOLDER = "work"


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="mcteach", description="A Monte Carlo course.")
    commands = parser.add_subparsers(dest="command", required=True)
    summaries = {
        "init": "Copy the course's notebooks to a work folder. Your work is never overwritten.",
        "lab": "Do the same, then open JupyterLab there. "
        "Options after DIR, such as --no-browser or --port 8899, go to JupyterLab.",
    }
    for name, summary in summaries.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument(
            "folder",
            metavar="DIR",
            nargs="?",
            default=DEFAULT_FOLDER,
            help="the work folder (default: %(default)s)",
        )
    return parser


def split_lab_options(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Our arguments, and JupyterLab's. argparse would take the 8899 of `--port 8899` for DIR."""
    if arguments[:1] != ["lab"]:
        return arguments, []
    if {"-h", "--help"} & set(arguments):
        return ["lab", "--help"], []
    ours = 2 if arguments[1:] and not arguments[1].startswith("-") else 1
    return arguments[:ours], arguments[ours:]


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a folder's name may not fit the code page
        sys.stdout.reconfigure(errors="backslashreplace")
    ours, options = split_lab_options(sys.argv[1:] if arguments is None else arguments)
    parsed = make_parser().parse_args(ours)
    folder = Path(parsed.folder).expanduser().absolute()
    try:
        lab.check_options(options)
        for line in workfolder.init(folder):
            print(line)
        print(f"Your notebooks are in {folder}", flush=True)
        if parsed.command == "lab":
            lab.serve(folder, options)
    except (workfolder.WorkFolderError, lab.OptionError) as error:
        print(f"mcteach: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
