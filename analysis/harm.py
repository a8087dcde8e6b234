"""The verdict on harm to DME as text, shared by the terminal and the report."""

from typing import Any

import pandas as pd

from ..sim import Result
from ..sim.output import harm_verdict
from .comparison import clock, percent

_RECEIVERS = {
    "dme-station": "ground stations",
    "in-service-volume": "aircraft within their DME's service volume",
    "outside-service-volume": "aircraft outside their DME's service volume",
    "adjacent-channel": "aircraft, if tuned to a channel beside our carrier",
    "tuned": "aircraft, on the channels that they use",
}
_OF_OLD_KINDS = {"aircraft-tuned": "tuned", "aircraft-adjacent": "adjacent-channel"}
_GRAVITY = ["over allowance", "over the limit", "within allowance", "under the limit"]
_VERDICTS = {
    "over allowance": "over the limit and the allowance",
    "over the limit": "over the limit",
    "within allowance": "over the limit, within the allowance",
    "under the limit": "under the limit",
}


def harm_of(result: Result) -> pd.DataFrame | None:
    """The run's `harm`. A released run has none, and gets what its `protection` can tell."""
    if result.harm is not None or result.protection is None:
        return result.harm
    table = result.protection.rename(columns={"kind": "receivers"})
    table = table.replace({"receivers": _OF_OLD_KINDS}).sort_values("max_dbm", ascending=False)
    knows_allowance = "over_allowance_db" in table
    rows = []
    for (system, receivers), each in table.groupby(["system", "receivers"], sort=False):
        share = each["over_limit_share"].max()
        excess_db = each["over_allowance_db"].max() if knows_allowance else float("nan")
        verdict = harm_verdict(receivers != "adjacent-channel", share, excess_db)
        if verdict == "within allowance" and not knows_allowance:
            verdict = "over the limit"
        counts = {"reached": len(each), "over_limit": int((each["over_limit_share"] > 0).sum())}
        levels = {"over_limit_share": share, "over_allowance_db": excess_db, "verdict": verdict}
        rows.append(each.iloc[0].to_dict() | counts | levels | {"system": system})
    return pd.DataFrame(rows, columns=None if rows else ["system", "verdict", "receivers"])


def harm_sentences(result: Result, harm: pd.DataFrame) -> list[str]:
    """The verdict on the protected receivers for each system, and one on all the others."""
    settings, sentences = result.scenario.settings, []
    limit = f"{settings.protection.limit_dbm:g} dBm"
    protected = _gravest_first(harm[harm["verdict"] != "not protected"])
    worst = protected.drop_duplicates("system").query("verdict != 'under the limit'")
    # Systems that fare alike through the same transmitter share a sentence.
    alike = [key for key in ("verdict", "victim", "transmitter", "direction") if key in worst]
    for _, rows in worst.groupby(alike, sort=False) if len(worst) else ():
        sentences.append(_finding(rows, limit, settings.protection.enforce))
    if safe := [each.name for each in settings.systems if each.name not in set(worst["system"])]:
        sentences.append(
            f"With {', '.join(safe)}, every protected DME receiver in the run stays under {limit}."
        )
    exposed = harm[(harm["verdict"] == "not protected") & (harm.get("over_limit", 0) > 0)]
    for receivers, rows in exposed.groupby("receivers"):
        row = rows.loc[rows["max_dbm"].idxmax()]
        sentences.append(
            f"Not protected: {_RECEIVERS[receivers]}. They "
            f"get up to {row['max_dbm']:.0f} dBm with {row['system']}{_culprit(row.to_dict())}."
        )
    return sentences


def _finding(rows: pd.DataFrame, limit: str, is_enforced: bool) -> str:
    row = rows.iloc[0].to_dict()
    victim = f"{'DME' if row['receivers'] == 'dme-station' else 'The DME set of'} {row['victim']}"
    if row["verdict"] == "over allowance":
        amounts = (f"{x.over_allowance_db:.1f} dB with {x.system}" for x in rows.itertuples())
        cure = "Change that carrier." if is_enforced else "Set protection.enforce."
        return (
            f"DME is not protected. {victim} gets more than its allowance{_culprit(row)}: by "
            f"{', '.join(amounts)}. {cure}"
        )
    levels = (f"{x.max_dbm:.0f} dBm with {x.system}" for x in rows.itertuples())
    within = " That is within the allowance, so no mask mends it: it needs another carrier."
    return (
        f"A protected receiver is over the limit of {limit}. {victim} gets up to "
        f"{', '.join(levels)}{_culprit(row)}.{within * (row['verdict'] == 'within allowance')}"
    )


def _culprit(row: dict[str, Any]) -> str:
    if "transmitter" not in row:
        return ""
    link = f"the {row['direction']} link of {_transmitter(row)}"
    return f", at {row['dme_mhz']:g} MHz from {link}"


def _transmitter(row: dict[str, Any]) -> str:
    if row["direction"] == "forward":
        return f"station {row['transmitter']}"
    is_own = row["receivers"] != "dme-station" and row["transmitter"] == row["victim"]
    return "its own aircraft" if is_own else f"flight {row['transmitter']}"


def _gravest_first(harm: pd.DataFrame) -> pd.DataFrame:
    if harm.empty:
        return harm
    gravity = harm["verdict"].map({name: n for n, name in enumerate(_GRAVITY)})
    ranked = harm.assign(gravity=gravity).sort_values(
        ["gravity", "max_dbm"], ascending=[True, False]
    )
    return ranked.drop(columns="gravity")


def harm_table(harm: pd.DataFrame, protected: bool) -> pd.DataFrame:
    """The rows of the protected receivers, or of the others, as text."""
    rows = []
    some = harm[(harm["verdict"] != "not protected") == protected]
    for row in _gravest_first(some).to_dict("records"):
        cells = {"System": row["system"], "DME receivers": _RECEIVERS[row["receivers"]]}
        if protected:
            cells["Verdict"] = _VERDICTS[row["verdict"]]
        if "transmitter" in row:
            cells["Worst case"] = f"{row['victim']}{_culprit(row)}, at {clock(row['time_s'])}"
        cells["Highest, dBm"] = f"{row['max_dbm']:.1f}"
        cells["Receivers over the limit"] = f"{row['over_limit']:,} of {row['reached']:,}"
        cells["Time over it, worst receiver"] = percent(row["over_limit_share"])
        rows.append(cells)
    return pd.DataFrame(rows)
