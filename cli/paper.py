"""`skygap paper`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from .terminal import progress_bar, say, show_table


def paper(
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the figures.")
    ] = Path("paper-figures"),
    quick: Annotated[bool, typer.Option("--quick", help="Fewer bits, wider intervals.")] = False,
) -> None:
    """Draw the paper's figures from our modems, and print its numbers beside ours."""
    from ..analysis.paper.setting import FITTED
    from ..analysis.paper.study import reproduce_paper

    with progress_bar("Simulating") as progress:
        table = reproduce_paper(output, quick, progress)
    rows = [
        (
            quantity,
            "" if math.isnan(theirs) else f"{theirs:.5g}",
            "none" if math.isnan(ours) else f"{ours:.5g}",
        )
        for quantity, theirs, ours in table.to_numpy()
    ]
    show_table(["Quantity", "Paper", "Ours"], rows)
    say()
    say(FITTED)
    say(f"Figures and numbers.csv: {output}")
