"""The machine that the benchmarks run on."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

cpuinfo = Path("/proc/cpuinfo")
model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "skygap"))
print(f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, {platform.system()}")
print(f"Python {platform.python_version()}, {packages}")
