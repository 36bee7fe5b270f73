"""The `fertmodel` command. Each subcommand imports what it needs, so that `--help` is quick."""

import argparse
import io
import os
import sys
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from fertmodel import InputError, ModelWarning, __version__, models

_MODELS = ", ".join(models.PAPERS)
_SEVERAL: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
_SECRET = {
    "default": "",
    "metavar": "TEXT",
    "help": "any words; they change everyone's numbers",
}
_MISTAKE = 2
_INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        # A legacy console may lack a character.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = parser().parse_args(arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("default", ModelWarning)
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            options.run(options)
        sys.stdout.flush()
    except InputError as error:
        _say(str(error))
        return _MISTAKE
    except KeyboardInterrupt:
        _say("interrupted; run the same command to go on")
        return _INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has all it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def parser() -> argparse.ArgumentParser:
    """The command line. The book's reference page prints its help."""
    top = _Parser(
        prog="fertmodel",
        description="Solve, estimate and replicate models of fertility.",
    )
    top.add_argument("--version", action="version", version=f"fertmodel {__version__}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)

    for run, add_options in _COMMANDS.items():
        name = run.__name__.lstrip("_")
        summary = run.__doc__
        command = commands.add_parser(
            name, help=summary, description=summary, allow_abbrev=False
        )
        command.set_defaults(run=run)
        add_options(command.add_argument)
    return top


# Each command: its options, and then what it does.


def _replicate_options(add: Any) -> None:
    add("models", nargs="*", metavar="MODEL", help=f"{_MODELS} (default: all)")
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="folder for the exhibits and ledger.csv",
    )


def _replicate(options: argparse.Namespace) -> None:
    """Write each paper's tables and figures beside ours, and the ledger."""
    for name in options.models:
        models.named(name)
    from fertmodel.replication import replicate

    rows = replicate(*options.models, out=options.out, progress=sys.stderr.isatty())
    verdicts = rows.groupby("model", sort=False)["status"]
    counts = verdicts.value_counts().unstack(fill_value=0)
    print(counts.rename_axis(index=None, columns=None).to_string())
    if "timing" in counts.index:
        from fertmodel.replication.timing.accounts import headline

        print(f"\n{textwrap.fill(headline(), 79)}\n")
    print(f"Wrote the exhibits and ledger.csv to {options.out}")


def _moments_options(add: Any) -> None:
    add("model", metavar="MODEL", help=_MODELS)
    _parameter_options(add)
    add("--csv", action="store_true", help="print CSV with all digits")


def _moments(options: argparse.Namespace) -> None:
    """Solve a model, and print its moments beside the data and the paper's."""
    model = models.named(options.model)
    solution = model.solve(_parameters(model, options, options.set))
    found = models.moments(solution)
    if options.steps:
        import pandas as pd

        added = solution.step_moments().to_frame("model")
        found = pd.concat([found, added]).rename_axis("name")
    if options.csv:
        print(found.to_csv(lineterminator="\n"), end="")
    else:
        width = max(map(len, found.index))
        padded = found.rename(index=lambda name: name.ljust(width))
        rows = padded.rename_axis("name".ljust(width)).reset_index()
        print(rows.to_string(index=False, float_format="{:.3f}".format, na_rep="-"))


def _estimate_options(add: Any) -> None:
    add("model", metavar="MODEL", help=_MODELS)
    _parameter_options(add)
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="folder for params.csv and the checkpoint",
    )
    add(
        "--targets",
        metavar="SET_OR_FILE",
        help="shipped targets, or a name,value[,se] file",
    )
    add("--covariance", metavar="FILE", help="the targets' covariance matrix")
    add(
        "--neutral",
        action="store_true",
        help="start from neutral values despite --params, --set",
    )
    _search_options(add)


def _estimate(options: argparse.Namespace) -> None:
    """Estimate a model. Run the same command again to resume."""
    model = models.named(options.model)
    found = model.estimate(
        neutral=options.neutral or not (options.params or options.base or options.set),
        **_search(model, options, "targets", "covariance"),
    )
    if len(found.starts):
        print(found.starts.to_string(float_format="{:.4g}".format))
    if found.on_bounds:
        print("On a bound:", ", ".join(found.on_bounds))
    path = os.path.join(options.out, "params.csv")
    print(f"Loss {found.loss:.6g}, {found.status}. Wrote {path}")
    _write_errors(found, options.out)


def _write_errors(found: Any, out: str) -> None:
    from fertmodel._files import as_path, write_atomically

    try:
        errors = found.standard_errors()
    except InputError as reason:
        print(f"No standard errors: {reason}".replace("covariance=", "--covariance"))
        return
    write_atomically(as_path(out) / "errors.csv", errors.to_csv(lineterminator="\n"))
    print(f"Wrote the standard errors to {os.path.join(out, 'errors.csv')}")


def _fit_options(add: Any) -> None:
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="CSV, Excel, Stata or Parquet, joined by id",
    )
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="folder for the results and the checkpoints",
    )
    add(
        "--name",
        default="",
        metavar="TEXT",
        help="what to call the data (default: the file)",
    )
    add(
        "--column",
        **_SEVERAL,
        metavar="OURS=YOURS",
        help="your heading for one of our columns",
    )
    add(
        "--missing",
        **_SEVERAL,
        metavar="[COLUMN=]CODE",
        help="the codes that mean no answer",
    )
    add(
        "--also",
        **_SEVERAL,
        metavar="SET_OR_FILE",
        help="further targets, from other sources",
    )
    add(
        "--draws",
        type=int,
        default=100,
        metavar="N",
        help="bootstrap draws (default: 100)",
    )
    _parameter_options(add)
    _search_options(add)


def _fit(options: argparse.Namespace) -> None:
    """Estimate the timing model on your own panel or birth histories. Run it again to resume."""
    from fertmodel import microdata
    from fertmodel._cells import parse_number

    missing: dict[str, list[float]] = {}
    for word in options.missing:
        column, _, text = word.rpartition("=")
        code = parse_number(text, "a missing code")
        missing.setdefault(column.lower() or "*", []).append(code)
    found = microdata.fit(
        *options.files,
        columns=_pairs(options.column),
        missing=missing,
        say=lambda report: print(report, flush=True),
        **_search(models.named("timing"), options, "name", "also", "draws"),
    )
    print(found)
    print(f"Wrote the estimate, its figure and its tables to {options.out}")


def _survey_options(add: Any) -> None:
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="NLS Investigator downloads, or tidy files",
    )
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="folder for women.csv, aggregates and tables",
    )
    add(
        "--name", default="", metavar="TEXT", help="what to call tidy files of your own"
    )
    way = {"choices": ("paper", "corrected"), "default": "paper"}
    add(
        "--employment",
        **way,
        help="corrected leaves out the years whose work is unknown",
    )
    add("--marriage", **way, help="corrected includes women who never marry")
    add("--weights", action="store_true", help="use the first round's sampling weights")
    add(
        "--draws",
        type=int,
        default=500,
        metavar="N",
        help="bootstrap draws (default: 500)",
    )
    add(
        "--seed",
        type=int,
        default=4546,
        metavar="N",
        help="seed of the draws (default: 4546)",
    )


def _survey(options: argparse.Namespace) -> None:
    """Build the sample, the descriptive tables and estimation targets from NLSY records."""
    from fertmodel.survey import build

    passed = ("out", "employment", "marriage", "weights", "draws", "seed", "name")
    print(build(*options.files, **{name: getattr(options, name) for name in passed}))
    print(f"Wrote women.csv, the aggregates and the tables to {options.out}")


def _handouts_options(add: Any) -> None:
    add("--out", required=True, metavar="DIR", help="folder for the notebooks")
    add("--secret", **_SECRET)
    add(
        "--address",
        default="",
        metavar="URL",
        help="the git repository that Colab installs",
    )


def _handouts(options: argparse.Namespace) -> None:
    """Write the assignments as notebooks for your course, without solutions."""
    from fertmodel.assignments.handouts import write_handouts

    files = write_handouts(options.out, options.secret, options.address)
    print(f"Wrote {', '.join(file.name for file in files)} to {options.out}")


def _mark_options(add: Any) -> None:
    add(
        "assignment",
        metavar="ASSIGNMENT",
        help="its name, such as solver or estimators",
    )
    add(
        "folder",
        metavar="FOLDER",
        help="the submissions, or a zip of them; they run as you",
    )
    add(
        "--out",
        required=True,
        metavar="DIR",
        help="folder for gradebook.csv and the feedback",
    )
    add(
        "--roster",
        metavar="FILE",
        help="your platform's export, or a sheet of id and name",
    )
    add(
        "--column",
        default="",
        metavar="TEXT",
        help="the export's heading for this assignment",
    )
    add("--secret", **_SECRET)
    add(
        "--timeout",
        type=float,
        default=120,
        metavar="S",
        help="seconds for each (default: 120)",
    )
    add(
        "--memory",
        type=float,
        default=2000,
        metavar="MB",
        help="for each (default: 2000)",
    )
    add(
        "--rerun",
        action="store_true",
        help="run the notebooks that have not changed, too",
    )
    add(
        "--workers",
        type=int,
        metavar="N",
        help="notebooks at once (default: one for each core)",
    )


def _mark(options: argparse.Namespace) -> None:
    """Run a folder of submitted notebooks, and write a gradebook and feedback."""
    try:
        from fertmodel.assignments.marking import mark
    except ModuleNotFoundError as error:
        raise InputError(
            f'marking needs {error.name}: run pip install ".[notebook]"'
        ) from None

    names = (
        "out",
        "roster",
        "column",
        "secret",
        "timeout",
        "memory",
        "rerun",
        "workers",
    )
    passed = {name: getattr(options, name) for name in names}
    rows = mark(
        options.assignment,
        options.folder,
        progress=sys.stderr.isatty(),
        say=print,
        **passed,
    )
    counts = rows["status"].value_counts()
    print(", ".join(f"{count} {status}" for status, count in counts.items()))
    print(f"Wrote gradebook.csv and the feedback to {options.out}")


_COMMANDS = {
    _replicate: _replicate_options,
    _moments: _moments_options,
    _estimate: _estimate_options,
    _fit: _fit_options,
    _survey: _survey_options,
    _handouts: _handouts_options,
    _mark: _mark_options,
}


# What several commands share.


def _search_options(add: Any) -> None:
    add(
        "--free",
        **_SEVERAL,
        metavar="NAME",
        help="estimate only these names or 'patterns*'",
    )
    add(
        "--fix",
        **_SEVERAL,
        metavar="NAME[=VALUE]",
        help="hold these names or 'patterns*'",
    )
    add("--tie", **_SEVERAL, metavar="NAME=OTHER", help="give NAME the value of OTHER")
    add(
        "--loss",
        help="sse, inverse_variance, optimal, a model's own, or a weighting matrix file",
    )
    add(
        "--like",
        metavar="SET",
        help="take the defaults of the search from this shipped set",
    )
    add("--method", help="least_squares (default) or differential_evolution")
    add("--starts", type=int, metavar="N", help="number of starts")
    add(
        "--rounds",
        type=int,
        metavar="N",
        help="most rounds of ten steps for each start",
    )
    add("--seed", type=int, metavar="N", help="seed of the starts (default: 0)")
    add(
        "--workers",
        type=int,
        metavar="N",
        help="local processes (default: one for each core)",
    )
    add("--scheduler", metavar="ADDRESS", help="run the starts on this Dask cluster")


def _search(model: Any, options: argparse.Namespace, *more: str) -> dict[str, Any]:
    """The arguments of an estimate."""
    passed = (
        "out",
        "loss",
        "method",
        "starts",
        "rounds",
        "seed",
        "workers",
        "scheduler",
        "like",
    )
    given = {name: getattr(options, name) for name in (*passed, *more)}
    fixed_at = [fix for fix in options.fix if "=" in fix]
    arguments = {
        "params": _parameters(model, options, options.set + fixed_at),
        "free": options.free or None,
        "fixed": [fix.partition("=")[0].strip().lower() for fix in options.fix],
        "tied": {name: other.lower() for name, other in _pairs(options.tie).items()},
    }
    return arguments | {
        name: value for name, value in given.items() if value is not None
    }


def _parameter_options(add: Any) -> None:
    add("--params", metavar="SET_OR_FILE", help="a shipped set, or a name,value file")
    add(
        "--base",
        metavar="SET",
        help="fills in what the file leaves out (default: published)",
    )
    add("--set", **_SEVERAL, metavar="NAME=VALUE", help="change values")
    add(
        "--steps",
        action="append",
        default=[],
        metavar="FILE",
        help="Python file that lists STEPS",
    )


def _parameters(model: Any, options: argparse.Namespace, changes: list[str]) -> Any:
    from fertmodel._cells import parse_number
    from fertmodel.models.common.params import start_for, values_in

    kind = _with_steps(model, options.steps) if options.steps else model.Params
    targets = getattr(options, "targets", None)
    usual = getattr(options, "like", None) or start_for(kind, targets)
    given = values_in(kind, options.params or options.base or usual)
    params = kind.load(given, options.base)
    params = params.replace(
        **{n: parse_number(text, n) for n, text in _pairs(changes).items()}
    )
    if filled := len(params) - len(given):
        base = options.params and options.base
        _say(
            f"filled in {filled} of {len(params)} parameters from {base or 'published'}"
        )
    elif options.params and options.base:
        _say(
            f"warning: --base has no effect, since {options.params} gives every parameter"
        )
    return params


def _with_steps(model: Any, files: list[str]) -> Any:
    """The model's class of parameters, with the steps in these files."""
    from fertmodel.models.timing.extending.attaching import steps_in

    if not hasattr(model.Params, "with_steps"):
        raise InputError(f"--steps is for the timing model, not {model.Params.model}")
    return type(model.Params.load().with_steps(*map(steps_in, files)))


def _pairs(words: list[str]) -> dict[str, str]:
    found = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not equals:
            raise InputError(f"expected NAME=VALUE, not {word!r}")
        if name.lower() in found:
            raise InputError(f"{name} is given twice")
        found[name.lower()] = value
    return found


def _say(message: str) -> None:
    print("fertmodel:", *message.splitlines(), file=sys.stderr)
