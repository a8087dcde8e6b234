"""Fly the drawn scenarios of the tests, from one seed up to another: `drawn.py 0 2000`."""

import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from measure import in_parallel

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from invariants import check_drawn

SLOW_S = 60


def refusals_before(seed: int) -> list[str] | None:
    """None where the scenario fails."""
    start_s = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        try:
            refusals = check_drawn(seed, Path(folder))
        except Exception:
            print(f"Seed {seed} FAILS:\n{traceback.format_exc(-4)}", flush=True)
            return None
    if (took_s := time.process_time() - start_s) > SLOW_S:
        print(f"Seed {seed} took {took_s:.0f} s", flush=True)
    return refusals


if __name__ == "__main__":
    results = in_parallel(refusals_before, range(*map(int, sys.argv[1:] or [2000])))
    causes = Counter(re.sub(r"\d+", "#", each)[:110] for some in results for each in some or ())
    for cause, count in causes.most_common():
        print(f"Refused and drawn again, {count} times: {cause}")
    failed = results.count(None)
    print(f"{len(results) - failed:,} of {len(results):,} pass")
    sys.exit(bool(failed))
