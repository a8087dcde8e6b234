"""A sensitivity study as text, and the results that its summary and its figure pick out."""

from collections.abc import Sequence

import pandas as pd

from ..comparison import percent


def leads(spread: pd.DataFrame) -> pd.DataFrame:
    """Of one setting's rows: each lead over the baseline, and the best system's over the others."""
    rows = spread[spread["metric"] == "lead_percent"]
    if rows.empty:
        return rows
    over_baseline = rows["baseline"] == rows["baseline"].iloc[-1]
    others = (rows["system"] == rows["system"].iloc[0]) & ~over_baseline
    return pd.concat([rows[over_baseline], rows[others]])


def main_effects(spread: pd.DataFrame, effects: pd.DataFrame) -> pd.DataFrame:
    """Of one setting's rows: the ranking for the first of `leads`, or else for a throughput."""
    first, what = pd.concat([leads(spread), spread]).iloc[0], ["system", "baseline", "metric"]
    return effects[(effects[what] == first[what]).all(axis=1)]


def by_setting(
    spread: pd.DataFrame, effects: pd.DataFrame, keys: Sequence[str]
) -> list[tuple[str, pd.DataFrame, pd.DataFrame]]:
    """The name of each setting and direction, its rows of `spread`, and its `main_effects`."""
    groups, found = effects.groupby([*keys, "direction"], sort=False), []
    for values, rows in spread.groupby([*keys, "direction"], sort=False):
        words = [f"{key} = {value}" for key, value in zip(keys, values, strict=False)]
        ranking = main_effects(rows, groups.get_group(values))
        found.append((", ".join([*words, f"{values[-1]} link"]), rows, ranking))
    return found


def subject(row: pd.Series) -> str:
    return f"{row['system']} over {row['baseline']}" if row["baseline"] else str(row["system"])


def spread_table(spread: pd.DataFrame) -> pd.DataFrame:
    """One setting's throughputs and `leads`."""
    table = []
    for _, row in pd.concat([spread[spread["baseline"] == ""], leads(spread)]).iterrows():
        form, scale, unit = ("+.1f", 1, "%") if row["baseline"] else (",.0f", 1e3, "kbit/s")
        figures = (format(row[key] / scale, form) for key in ("nominal", "p05", "median", "p95"))
        table.append((f"{subject(row)}, {unit}", *figures))
    return pd.DataFrame(table, columns=["Result", "As written", "5 %", "Median", "95 %"])


def effects_table(effects: pd.DataFrame) -> pd.DataFrame:
    """The ranking for one result."""
    first = effects.iloc[0]
    scale, unit = (1, "points") if first["baseline"] else (1e3, "kbit/s")
    columns = {
        f"What decides {subject(first)}": effects["assumption"],
        "Share of the variance": effects["share"].round(3).map(percent),
        f"Low end to high, {unit}": (effects["swing"] / scale).map("{:+,.1f}".format),
    }
    return pd.DataFrame(columns)
