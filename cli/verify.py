"""`skygap verify`: a run's error rates against the modems."""

import json
from typing import Annotated

import typer

from .plugins import PluginOption
from .results import RunArgument
from .terminal import progress_bar, say, show_table, warn


def verify(
    folder: RunArgument,
    rows: Annotated[int, typer.Option(metavar="N", help="How many; each takes a second.")] = 36,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    plugins: PluginOption = None,
) -> None:
    """Send a sample of a run's rows through the modems, and set them beside the log."""
    from .. import analysis, sim
    from ..analysis.comparison import rate

    with progress_bar("Replaying") as progress:
        found = analysis.verify(sim.open_run(folder), rows, progress=progress)
    for note in found.notes:
        warn(note)
    if as_json:
        tables = {"groups": found.groups, "rows": found.rows}
        print(
            json.dumps({name: each.to_dict("records") for name, each in tables.items()}, indent=2)
        )
        return

    def measured(value: float) -> str:
        return rate(value) if value else "none seen"

    say("Means over the replayed rows: as logged, and as the modems measure them.")
    say()
    show_table(
        [
            "System",
            "Direction",
            "Phase",
            "Rows",
            "PER",
            "Modems",
            "Uncoded BER",
            "Modems",
        ],
        [
            (
                *(each.system, each.direction, each.phase, str(each.rows)),
                *(rate(each.per), measured(each.measured_per)),
                *(rate(each.ber_uncoded), measured(each.measured_ber_uncoded)),
            )
            for each in found.groups.itertuples()
        ],
        text_columns=3,
    )
    table = found.rows
    say()
    say(
        f"Of {len(table):,} rows, {table['per_too_high'].sum():,} lose significantly more packets "
        f"than twice the logged rate or 1e-3, and {table['per_too_low'].sum():,} lose under half "
        "the logged rate. "
        f"The uncoded BER is off by over 25 % on {table['ber_off'].sum():,} of the "
        f"{table['ber_judged'].sum():,} that have errors enough to tell."
    )
    misses = ("per_too_high", "PER", "per"), ("ber_off", "uncoded BER", "ber_uncoded")
    for check, label, column in misses:
        for each in table[table[check]].head(10).to_dict("records"):
            say(
                f"{each['flight']} at {each['time_s']:g} s, {each['system']} {each['direction']}: "
                f"{label} {rate(each[column])} logged, {rate(each[f'measured_{column}'])} measured"
                + ("." if each["trusted"] else "; it is marked as not trusted.")
            )
