"""The option that loads a user's plug-ins."""

from pathlib import Path
from typing import Annotated

import typer


def load_plugins(files: list[Path] | None) -> list[Path] | None:
    for file in files or ():
        from ..phy.plugins.loading import load_file

        load_file(file)
    return files


# The files are run as the option is read, so a command only has to declare it.
PluginOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        callback=load_plugins,
        help="Run this file first; it registers your own algorithms.",
    ),
]
