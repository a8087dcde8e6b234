"""Running on dask.distributed. It is slow to import, so this file does without it."""

from ...scenarios import InputError


def require_one_cluster(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts a local cluster and --scheduler uses yours. Give one.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers is {workers}, but must be at least 1.")
