"""The demo as a whole process."""

import tempfile

from measure import process, show, skygap

with tempfile.TemporaryDirectory() as folder:
    demo = ("run", "frankfurt-rome", "-o", f"{folder}/run")
    skygap(*demo)
    imports_s, imports_mb = process("-c", "import skygap.sim")
    seconds, megabytes = min(skygap(*demo, "--no-report") for _ in range(3))
    show(
        "Demo, warm, no report (target 5 s, 500 MB)",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
        f"imports alone: {imports_s:.1f} s, {imports_mb:.0f} MB",
    )
