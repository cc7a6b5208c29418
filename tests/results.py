"""Read a command's output and a `résultats` file as a user's own program would."""

import io
from pathlib import Path

import pandas as pd

import estimation1
import estimation2
from paleodem_app.cli import main
from paleodem_app.scripts.program import launch


def run(command):
    """The exit status of a command of `paleodem`, or of a script."""
    name, *words = command.split()
    script = {"estimation1": estimation1, "estimation2": estimation2}.get(name)
    return launch(name, script.analyse, vars(script), words) if script else main([name, *words])


def printed(capsys, command):
    assert main(command.split()) == 0
    return capsys.readouterr().out


def text(folder="."):
    return Path(folder, "résultats").read_text(encoding="utf-8")


def tables(folder=".", **options):
    """Every table, in order, with its title."""
    blocks = [block.partition("\n") for block in text(folder).split("\n\n")]
    return [
        (title.removeprefix("# "), pd.read_csv(io.StringIO(body), sep="\t", index_col=0, **options))
        for title, _, body in blocks
        if "\t" in body
    ]


def table(title, folder=".", **options):
    return next(frame for name, frame in tables(folder, **options) if name.startswith(title))
