"""The program, and how it ends.

Each command imports the rest of Skygap only when it runs, so that `--help` answers at once.
"""

import atexit
import gc
import io
import logging
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Annotated

import typer

from .commands import JOBS, ByJob
from .terminal import warn

# By default Python would search the libraries' objects for cycles many times over as they load.
_OBJECTS_BEFORE_COLLECTING = 100_000

app = typer.Typer(
    help="Fly aircraft among the real DME stations, and compare spectral shaping with LDACS.",
    epilog="skygap COMMAND -h has its options, and an example.",
    cls=ByJob,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"skygap {version('skygap')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Holds the options that come before a command."""


for _command in (each for commands in JOBS.values() for each in commands):
    # A paragraph that begins with a backspace is not wrapped.
    app.command(_command.name, epilog=f"\b\nExample: {_command.example}")(_command.function)


class _SayOnce(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        logging.getLogger(record.name).removeHandler(self)
        warn("Compiling Skygap's inner loops for this machine. This takes under a minute, once.")


def _explain_compiling() -> None:
    logger = logging.getLogger("skygap.compiling")
    logger.handlers, logger.propagate = [_SayOnce()], False
    logger.setLevel(logging.INFO)


def _was_interrupted(error: BaseException | None) -> bool:
    """Ctrl-C inside a compiled loop comes out as a SystemError that it caused."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt) or _was_interrupted(error.__cause__)
    )


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 2 on bad input, 1 when the machine fails us."""
    # Termination unwinds as Ctrl-C does, so that half-written output is cleared away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name need not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    _explain_compiling()
    gc.set_threshold(_OBJECTS_BEFORE_COLLECTING)
    atexit.register(gc.freeze)  # which spares the last collection
    try:
        app(arguments, prog_name="skygap")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        warn(
            f"{place}{error.strerror or error}. Earlier results are whole. Check space and rights."
        )
        sys.exit(1)
    except SystemError as error:
        if not _was_interrupted(error):
            raise
        sys.exit(130)
    except ValueError as error:
        from ..scenarios import InputError

        if not isinstance(error, InputError):
            raise
        warn(str(error))
        sys.exit(2)
