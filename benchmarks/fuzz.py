"""Fuzz our parsers with Atheris, which the extra `fuzz` installs: `fuzz.py SECONDS [PARSER...]`.

Each gets so many seconds of one core. Anything but a valid result or an `InputError` is a fault,
and so is an input that takes over 20 s or 2 GB. Inputs and faults are kept in build/fuzz.
"""

import os
import re
import subprocess
import sys
import tempfile
import traceback
import warnings
from functools import partial
from pathlib import Path

from measure import in_parallel

sys.path.append(str(Path(__file__).parents[1] / "tests"))

FOLDER = Path(__file__).parents[1] / "build/fuzz"
CAPS = ["-timeout=20", "-rss_limit_mb=2048", "-max_len=8192"]


def fuzz(name: str, seconds: str) -> None:
    import atheris

    with atheris.instrument_imports(include=["skygap"]):
        from parsers import PARSERS

        from skygap.scenarios import InputError

    (corpus := FOLDER / name).mkdir(parents=True, exist_ok=True)
    for sample, data in PARSERS[name].samples.items():
        (corpus / sample).write_bytes(data)
    warnings.simplefilter("error", RuntimeWarning)
    scratch, seen = Path(tempfile.mkdtemp(dir=FOLDER)), set()

    def read(data: bytes) -> None:
        try:
            PARSERS[name].read(data, scratch)
        except InputError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [each for each in frames if "site-packages" not in each.filename][-1]
            if (place := f"{Path(ours.filename).stem}-{ours.lineno}") not in seen:
                seen.add(place)
                (FOLDER / f"{name}-{place}").write_bytes(data)
                print(f"FAULT {name}-{place}: {error!r:.200}", flush=True)

    flags = [f"-max_total_time={seconds}", f"-artifact_prefix={corpus}-", *CAPS]
    atheris.Setup([name, str(corpus), *flags], read)
    atheris.Fuzz()


def faults_of(name: str, seconds: str) -> int:
    command = [sys.executable, __file__, "--one", name, seconds]
    plain = os.environ | {"NUMBA_DISABLE_JIT": "1"}  # Numba cannot compile instrumented code
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=plain)
    faults = done.stdout.splitlines() + done.stderr.splitlines()[-8:] * bool(done.returncode)
    runs = re.findall(r"Done (\d+ runs)", done.stderr)
    print(f"{name}:", *runs, f"and {len(faults)} faults", *(f"\n  {x}" for x in faults), flush=True)
    return len(faults)


if __name__ == "__main__":
    if sys.argv[1] == "--one":
        fuzz(*sys.argv[2:])
    from parsers import PARSERS

    sys.exit(any(in_parallel(partial(faults_of, seconds=sys.argv[1]), sys.argv[2:] or PARSERS)))
