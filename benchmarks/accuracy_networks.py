"""What the correction networks change: `ten-routes` with them, and with the physics alone."""

import json
import tempfile
from pathlib import Path

from measure import in_parallel

# isort: split
import numpy as np
import pandas as pd
from accuracy_profiles import means_kbps

from skygap.phy.abstraction.coded import networks


def flown(source: Path) -> pd.Series:
    networks.source = source
    return means_kbps({})


if __name__ == "__main__":
    for name, entry in json.loads(networks.SHIPPED.read_text()).items():
        weights = sum(map(np.size, entry["layers"]))
        print(f"{name}: {len(entry['inputs'])} inputs, {weights:,} weights, {entry['made']}")
    with tempfile.TemporaryDirectory() as folder:
        (none := Path(folder, "none.json")).write_text("{}")
        # A process each, since tables of choices are kept in memory.
        means = [in_parallel(flown, [each])[0] for each in (networks.SHIPPED, none)]
    table = pd.DataFrame(means, index=["With the networks", "Without"])
    for direction in ("forward", "reverse"):
        means = table[direction]
        leads = 100 * (means.div(means["ldacs"], axis=0) - 1).drop(columns="ldacs")
        print(direction, means.join(leads.add_suffix(" lead %")).round(1).to_string(), sep="\n")
