"""The names that a scenario may give to a key, each with the part that it stands for.

A scenario only names parts. Code comes from the calling script, from `load_file`, or from the
entry points of installed packages, which are loaded whatever any scenario says.
"""

import copy
import inspect
import logging
import re
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import FloatArray
from ..errors import InputError, did_you_mean
from .identity import source_file, source_sha256
from .loading import describe_failure, load_installed
from .parameters import NO_PARAMETERS

_Part = TypeVar("_Part")
_Function = TypeVar("_Function", bound=Callable[..., Any])

_LOGGER = logging.getLogger("skygap.plugins")
HOW_TO_LOAD = "Register it in your script, give its file with --plugin, or install its package."


@dataclass(frozen=True)
class Plugin:
    """A user's function. A stored run may name one that is not there: its `function` is None."""

    kind: str
    name: str
    function: Callable[..., Any] | None = None
    source_sha256: str = ""
    remembers: bool = False  # whether it is told of the steps before, and so is called at each

    def weights(
        self, given: object, parameters: Mapping[str, Any], *, shape: tuple[int, ...], axes: str
    ) -> FloatArray:
        """`call`, for a function that shares something out by finite weights, none negative."""
        weights = self.call(given, shape=shape, axes=axes, parameters=parameters)
        if (weights < 0).any():
            raise self.fault(
                f"returned a negative weight, {weights.min():.3g}. Clip it with np.maximum(w, 0)."
            )
        if np.isinf(weights).any():
            raise self.fault("returned an infinite weight. Look for a division by zero.")
        return weights

    def call(
        self,
        *arguments: object,
        shape: tuple[int, ...],
        axes: str,
        dtype: type = float,
        parameters: Mapping[str, Any] = NO_PARAMETERS,
    ) -> NDArray[Any]:
        """What the function returns, as an array of `shape` with no NaN. `axes` explains that."""
        if self.function is None:
            raise self.fault(f"is a plug-in that is not loaded. {HOW_TO_LOAD}")
        try:
            returned = self.function(*arguments, **copy.deepcopy(dict(parameters)))
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            own = [each for each in frames if each.filename == frames[0].filename]
            raise self.fault(f"raised {describe_failure(error, own)}. Mend it there.") from error
        try:
            values: NDArray[Any] = np.asarray(returned).astype(dtype, casting="same_kind")
        except (TypeError, ValueError):
            what = (
                "nothing"
                if returned is None
                else getattr(returned, "dtype", type(returned).__name__)
            )
            numbers = "real numbers" if dtype is float else "numbers"
            raise self.fault(f"returned {what}. Return an array of {numbers}, {axes}.") from None
        if values.shape != shape:
            raise self.fault(f"returned the shape {values.shape}. Return {shape}: {axes}.")
        if np.isnan(values).any():
            raise self.fault("returned NaN. Look for 0/0, or the log or root of a negative value.")
        return values

    def misfit(self, parameters: Mapping[str, Any]) -> str | None:
        """Why its function cannot take `parameters`, to follow their key in a message."""
        try:
            _, *taken = inspect.signature(self.function).parameters.values()  # type: ignore[arg-type]
        except (TypeError, ValueError):  # it is not loaded, or Python cannot tell
            return None
        named = [x for x in taken if x.kind in (x.POSITIONAL_OR_KEYWORD, x.KEYWORD_ONLY)]
        names = [each.name for each in named]
        takes_any = any(each.kind is each.VAR_KEYWORD for each in taken)
        who = f"the {self.kind} {self.name!r}"
        for name in parameters:
            if name not in names and not takes_any:
                cure = did_you_mean(name, names, f"It takes {', '.join(names) or 'none'}.")
                return f"has {name}, which {who} does not take. {cure}"
        for each in named:
            if each.default is each.empty and each.name not in parameters:
                return f"lacks {each.name}, which {who} needs. Add it."
        return None

    def fault(self, what: str) -> InputError:
        return InputError(f"The {self.kind} {self.name!r} {what}")


class Registry(Generic[_Part]):
    """The parts that the key `kind` can name: Skygap's own, and plug-ins."""

    def __init__(self, kind: str, built_in: Iterable[str] = ()) -> None:
        """`built_in` reserves names whose parts a higher layer will `provide`."""
        self.kind = kind
        self._built_in: dict[str, _Part | None] = dict.fromkeys(built_in)
        self.plugins: dict[str, Plugin] = {}
        REGISTRIES[kind] = self

    @property
    def built_in(self) -> list[str]:
        return list(self._built_in)

    def provide(self, name: str, part: _Part) -> None:
        """Add one of Skygap's own parts."""
        self._built_in[name] = part

    def decorator(self, name: str, remembers: bool = False) -> Callable[[_Function], _Function]:
        """Registers a user's function as `name`. A later one takes an earlier one's place."""
        if not isinstance(name, str) or not re.fullmatch(r"[\w][\w.+-]{0,99}", name):
            raise InputError(
                f"{name!r} is no name for a plug-in. Use letters, digits and hyphens, as in "
                f'@register_{self.kind}("my-idea").'
            )
        if name.lower() in self._built_in:
            raise InputError(f"The {self.kind} {name!r} is built in. Give yours another name.")

        def register(function: _Function) -> _Function:
            if not callable(function):
                raise InputError(f"The {self.kind} {name!r} is no function. Register one.")
            earlier = self.plugins[name].function if name in self.plugins else function
            if getattr(earlier, "__module__", "") != getattr(function, "__module__", ""):
                places = source_file(function), source_file(earlier)
                _LOGGER.warning("The %s %r of %s replaces that of %s.", self.kind, name, *places)
            self.plugins[name] = Plugin(
                self.kind, name, function, source_sha256(function), remembers
            )
            return function

        return register

    def plugin(self, name: str) -> Plugin | None:
        """The plug-in that `name` stands for, loaded or not; None for a built-in part."""
        if name in self._built_in:
            return None
        load_installed()
        return self.plugins.get(name) or Plugin(self.kind, name)

    def part(self, name: str) -> _Part | None:
        """The built-in part called `name`, if there is one."""
        return self._built_in.get(name)

    def complaint(self, name: str) -> str | None:
        """Why `name` cannot be used, to follow the key in a message; None if it can."""
        plugin = self.plugin(name)
        if plugin is None or plugin.function:
            return None
        names = [*self._built_in, *self.plugins]
        known = f"must be {', '.join(names)} or a plug-in" if names else "must be a plug-in"
        cure = did_you_mean(name, names, HOW_TO_LOAD)
        return " ".join([f"is {name!r}, but {known} that is loaded. {cure}", *load_installed()])


REGISTRIES: dict[str, Registry[Any]] = {}
