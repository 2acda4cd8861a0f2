"""The `secr-widgets` command: copy and open the lessons, start an analysis, and gather progress."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from secr_widgets.course import announcements, reopening
from secr_widgets.course.analysis import EXAMPLES, new_analysis
from secr_widgets.course.gathering import class_progress
from secr_widgets.course.lessons import FIRST_LESSON, CopyReport, copy_lessons
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.common.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with `argv` (by default the process's own) and return its exit status."""
    parser = _parser()
    words = list(sys.argv[1:] if argv is None else argv)
    lab_options: list[str] = []
    if words[:1] == ["lab"]:
        own, lab_options = _split_lab_words(words[1:])
        words = ["lab", *own]
    arguments = parser.parse_args(words)
    try:
        if arguments.command == "gather":
            _gather(arguments.folder, arguments.output)
            return 0
        if arguments.command == "new":
            _new(arguments.folder, arguments.template)
            return 0
        report = copy_lessons(arguments.folder, solutions=arguments.solutions)
    except InputError as error:
        print(f"secr-widgets: {error}", file=sys.stderr)
        return 1
    print(_describe(report, arguments.solutions), flush=True)
    if arguments.command == "lab":
        root = report.older or report.folder
        first = f"{report.folder.name}/{FIRST_LESSON}" if report.older else FIRST_LESSON
        _start_lab(root, lab_options, first)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="secr-widgets", description="Lessons in spatially explicit capture-recapture."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    copy = commands.add_parser("copy", help="put the lessons in a folder, keeping edited ones")
    copy.add_argument("folder", metavar="DIR", help="where the lessons go")
    lab = commands.add_parser(
        "lab",
        help="copy the lessons, then open them in JupyterLab",
        epilog="Other options, such as --no-browser and --port 8899, go to JupyterLab.",
    )
    lab.add_argument(
        "folder",
        metavar="DIR",
        nargs="?",
        default="lessons",
        help="where the lessons go (default: %(default)s)",
    )
    for command in (copy, lab):
        command.add_argument(
            "--no-solutions",
            dest="solutions",
            action="store_false",
            help="leave out the solution below each exercise",
        )
    new = commands.add_parser("new", help="make a notebook for analysing your own survey")
    new.add_argument("folder", metavar="DIR", help="where the notebook and its example tables go")
    new.add_argument(
        "--template",
        choices=list(EXAMPLES),
        help="cameras for dated photographs (the default), or traps for live-trapping sheets",
    )
    gather = commands.add_parser("gather", help="make one table of a class's progress files")
    gather.add_argument("folder", metavar="DIR", help="a file, or a folder, for each learner")
    gather.add_argument(
        "-o", "--output", metavar="FILE.csv", help="write the whole table to this new file"
    )
    return parser


def _new(folder: str, template: str | None) -> None:
    notebook = new_analysis(folder, template or "cameras")
    print(f"Made {notebook}\nIt runs on the tables in {notebook.with_name('example')}")
    if template is None:
        print("It is for camera traps. For live traps, use another folder and add --template traps")
    print(f'Open it with: jupyter lab "{notebook}"')


def _gather(folder: str, output: str | None) -> None:
    table = class_progress(folder)
    if output is None:
        counts = table[table.problem == ""].filter(regex="^(?!lesson_|problem)")
        print("No file could be read." if counts.empty else counts.to_string(index=False))
    else:
        if not output.lower().endswith(".csv"):
            raise InputError(f"The table is written as CSV: end the name {output!r} with .csv.")
        # Learners name their files, and a spreadsheet would take "=name" for a formula.
        cells = table.replace(r"^([=+@-])", r"'\1", regex=True)
        try:
            cells.to_csv(output, index=False, mode="x", encoding="utf-8-sig", errors="replace")
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"Cannot write {output}: {cause}. Choose another name.") from error
        print(f"The table is in {output}")
    for learner, problem in zip(table.learner, table.problem, strict=True):
        if problem:
            print(f"secr-widgets: {learner}: {problem}", file=sys.stderr)


def _split_lab_words(words: list[str]) -> tuple[list[str], list[str]]:
    """Separate our words from JupyterLab's. Argparse would take `--port 8899` to name a folder."""
    switches = {"--no-browser", "--allow-root", "--debug", "-y"}
    own: list[str] = []
    theirs: list[str] = []
    value_due = False
    for word in words:
        is_option = word.startswith("-") and word not in ("-h", "--help", "--no-solutions")
        (theirs if is_option or value_due else own).append(word)
        value_due = is_option and "=" not in word and word not in switches
    return own, theirs


def _describe(report: CopyReport, solutions: bool) -> str:
    lines = [f"The lessons are in {report.folder}"]
    if report.older:
        lines.append(
            f"They are a newer edition, so they have a folder of their own. Your earlier lessons "
            f"in {report.older} are untouched, and still work."
        )
    lines += [f"  copied     {name}" for name in report.copied]
    lines += [f"  unchanged  {name}" for name in report.unchanged]
    lines += [f"  kept       {name} (yours differs from the original)" for name in report.kept]
    if report.kept:
        lines.append("For a fresh copy of a lesson, rename yours and run this command again.")
    if report.kept and not solutions:
        lines.append("A kept lesson may still hold solutions. For a class, use a new folder.")
    return "\n".join(lines)


def _start_lab(folder: Path, options: list[str], first: str) -> None:
    """Serve `folder`, opening on `first`, from this process until JupyterLab is shut down."""
    from jupyterlab.labapp import LabApp

    # Jupyter refuses a setting that is given twice, so a default gives way to the user's option.
    names = (option.split("=")[0] for option in options if option.startswith("--"))
    given = {name[2:].split(".")[-1].replace("-", "_") for name in names}
    defaults = {
        "ip": "--ServerApp.ip=127.0.0.1",
        "root_dir": f"--ServerApp.root_dir={folder}",
        "default_url": f"--LabApp.default_url=/lab/tree/{first}",
        "allow_root": "--ServerApp.allow_root=True",  # Containers often have no other user.
    }
    settings = [setting for name, setting in defaults.items() if name not in given]
    # A "python3" kernel registered by another environment would lack this package.
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")
    os.chdir(folder)
    server = LabApp.initialize_server(argv=[*settings, *options])  # type: ignore[no-untyped-call]
    # Naming the extension in `serverapp_config` would switch off all those that are installed.
    reopening.install(server)
    announcements.switch_off(server.web_app.settings)
    server.start()
