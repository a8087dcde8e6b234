"""`frankfurt-rome` as a whole process, and its report."""

import tempfile

from measure import process, show, skygap

with tempfile.TemporaryDirectory() as folder:
    demo = ("run", "frankfurt-rome", "-o", f"{folder}/run")
    empty = {
        name: f"{folder}/{name}"
        for name in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "PYTHONPYCACHEPREFIX")
    }
    cold_s, _ = skygap(*demo, **empty)
    skygap(*demo)
    python_s, _ = min(process("-c", "pass") for _ in range(3))
    imports_s, imports_mb = min(process("-c", "import skygap.sim") for _ in range(3))
    help_s, _ = min(skygap("--help") for _ in range(5))
    bare_s, bare_mb = min(skygap(*demo, "--no-report") for _ in range(3))
    whole_s, whole_mb = min(skygap(*demo) for _ in range(3))
    wide_s, wide_mb = skygap("run", "dublin-brussels", "-o", f"{folder}/wide")
    report_s, _ = min(skygap("report", f"{folder}/run") for _ in range(3))

show("skygap --help", f"{help_s:.2f} s", f"Python alone: {python_s:.2f} s")
show(
    "frankfurt-rome, no report",
    f"{bare_s:.1f} s, {bare_mb:.0f} MB",
    f"imports alone: {imports_s:.1f} s, {imports_mb:.0f} MB",
)
show("frankfurt-rome with its report", f"{whole_s:.1f} s, {whole_mb:.0f} MB")
show("frankfurt-rome the first time, every cache empty", f"{cold_s:.1f} s")
show(
    "Its report",
    f"{whole_s - bare_s:.1f} s",
    f"as a process of its own: {report_s:.1f} s",
)
show("dublin-brussels with its report", f"{wide_s:.1f} s, {wide_mb:.0f} MB")
