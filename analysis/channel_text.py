"""A channel plan as text."""

import pandas as pd

from ..scenarios import LoadedScenario
from ..scenarios.remarks import some_of
from ..scenarios.stations.ground_checks import reuse_notes
from .caveats import station_notes


def channel_table(channels: pd.DataFrame) -> pd.DataFrame:
    """A row for each station of `sim.channel_plan`."""
    used = channels[channels["rank"] == 0]
    others = channels[channels["rank"] > 0].groupby("station")["forward_mhz"]
    runners_up = others.agg(lambda each: ", ".join(map("{:g}".format, each)))
    columns = {
        "Station": used["station"],
        "Forward MHz": used["forward_mhz"].map("{:g}".format),
        "Margin dB": used["margin_db"].map("{:.1f}".format),
        "Limited by": used["limited_by"],
        "Reverse MHz": used["reverse_mhz"].map("{:g}".format),
        "Reverse margin dB": used["reverse_margin_db"].map("{:.1f}".format),
        "Reverse limited by": used["reverse_limited_by"],
        "Runners-up MHz": [runners_up.get(each, "none") for each in used["station"]],
    }
    return pd.DataFrame(columns)


def notes(scenario: LoadedScenario, planned: LoadedScenario, channels: pd.DataFrame) -> list[str]:
    """How to read `channels`, and what is amiss. `sim.plan` made `planned` of `scenario`."""
    ground = scenario.settings.ground
    stations = planned.settings.ground.stations or ()
    found = [
        "A margin is how far the mean interference lies under the noise, up to 60 dB: forward over "
        f"the cell at {ground.planning_ft:,.0f} ft, and in reverse at the mast. Runners-up are "
        "free while every other station keeps its channel.",
        *reuse_notes(ground, stations),
    ]
    loud = channels.loc[(channels["rank"] == 0) & (channels["reverse_margin_db"] < 0), "station"]
    if len(loud):
        is_ranked = ground.channels == "quietest-both-ways"
        found.append(
            f"In reverse, interference is over the noise at {some_of(loud)}."
            + " Set ground.channels: quietest-both-ways to rank by it too." * (not is_ranked)
        )
    return [*found, *station_notes(scenario.settings)]
