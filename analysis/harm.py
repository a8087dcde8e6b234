"""The verdict on harm to DME as text, shared by the terminal and the report."""

from typing import Any

import pandas as pd

from ..sim import Result
from ..sim.output import harm_verdict
from .comparison import clock, percent

_RECEIVERS = {
    "dme-station": "DME transponders on the ground",
    "in-service-volume": "airborne DME, within its service volume",
    "outside-service-volume": "airborne DME, outside its service volume",
    "adjacent-channel": "airborne DME, if tuned to a channel beside our carrier",
    "tuned": "airborne DME, on the channels in use",
}
_OF_OLD_KINDS = {"aircraft-tuned": "tuned", "aircraft-adjacent": "adjacent-channel"}
_GRAVITY = ["over allowance", "over the limit", "within allowance", "under the limit"]
_VERDICTS = {
    "over allowance": "over the limit, and worse than plain LDACS",
    "over the limit": "over the limit",
    "within allowance": "over the limit, but no transmitter is worse than it or plain LDACS",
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
            f"No mask is set for {_RECEIVERS[receivers]}. It "
            f"gets up to {row['max_dbm']:.0f} dBm with {row['system']}{_culprit(row.to_dict())}."
        )
    return sentences


def harm_alert(harm: pd.DataFrame | None) -> str:
    """A sentence for the top of a report, where a protected receiver is over the limit."""
    over = [] if harm is None else harm.loc[harm["verdict"].isin(_GRAVITY[:-1]), "system"]
    systems = ", ".join(dict.fromkeys(over))
    return systems and f"A protected DME receiver gets more than its limit with {systems}."


def _finding(rows: pd.DataFrame, limit: str, is_enforced: bool) -> str:
    row = rows.iloc[0].to_dict()
    levels = ", ".join(f"{x.max_dbm:.0f} dBm with {x.system}" for x in rows.itertuples())
    finding = (
        f"Over the limit of {limit}: {_victim(row)}{_culprit(row)}. The highest level is {levels}."
    )
    carrier = (
        f"Give station {row['ground_station']} another carrier"
        if "ground_station" in row
        else "Change the carrier"
    )
    if row["verdict"] == "over allowance":
        excess = ", ".join(
            f"{x.over_allowance_db:.1f} dB with {x.system}" for x in rows.itertuples()
        )
        cure = carrier if is_enforced else "Set protection.enforce"
        return f"{finding} That passes both the limit and plain LDACS, by {excess}. {cure}."
    if row["verdict"] == "within allowance":
        isolation = ", or isolate the aircraft's two antennas better" * _is_co_site(row)
        return (
            f"{finding} The masks allow this, as plain LDACS does no better. {carrier}{isolation}."
        )
    return finding


def _victim(row: dict[str, Any]) -> str:
    if row["receivers"] == "dme-station":
        return f"the DME transponder {row['victim']}"
    return f"the DME receiver aboard {row['victim']}"


def _culprit(row: dict[str, Any]) -> str:
    if "transmitter" not in row:
        return ""
    cell = f"station {row['ground_station']}"
    sender = "the same aircraft (co-site)" if _is_co_site(row) else f"flight {row['transmitter']}"
    sender = cell if row["direction"] == "forward" else f"{sender}, sending to {cell}"
    return (
        f", tuned to {row['dme_mhz']:g} MHz, from the {row['direction']} link of {sender} on "
        f"{row['carrier_mhz']:g} MHz"
    )


def _is_co_site(row: dict[str, Any]) -> bool:
    is_aboard = row["receivers"] != "dme-station" and row.get("direction") == "reverse"
    return bool(is_aboard and row["transmitter"] == row["victim"])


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
        cells = {"System": row["system"]} | (
            {"Link": row["direction"]} if "direction" in row else {}
        )
        cells["DME receivers"] = _RECEIVERS[row["receivers"]]
        if protected:
            cells["Verdict"] = _VERDICTS[row["verdict"]]
        if "transmitter" in row:
            cells["Worst case"] = (
                f"{row['transmitter']} on {row['carrier_mhz']:g} MHz into {row['victim']} on "
                f"{row['dme_mhz']:g} MHz, at {clock(row['time_s'])}"
            )
        cells["Highest, dBm"] = f"{row['max_dbm']:.1f}"
        cells["Over the limit, of those reached"] = f"{row['over_limit']:,} of {row['reached']:,}"
        cells["Most time over it"] = percent(row["over_limit_share"])
        rows.append(cells)
    return pd.DataFrame(rows)
