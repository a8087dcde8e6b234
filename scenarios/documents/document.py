"""YAML 1.2 as plain data that remembers the line of every key."""

import re
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError, YAMLWarning
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from ..errors import InputError, KeyPath
from ..files.source import InputFile, read_file
from ..files.text import as_utf8, fold, tidy

MAX_BYTES = 2**23
MAX_DEPTH = 32
MAX_VALUES = 2_000_000  # counted with aliases expanded

_TAG = "tag:yaml.org,2002:"
# Where 007 and 1e5 are names, not numbers, and keep their letter case.
_NAME_KEYS = {"id", "ident", "name", "select", "exclude", "track", "file"}
_NAME_KEYS |= {"flight", "terrain", "navdata", "schedule", "aircraft"}
_NAME_KEYS |= {"pattern", "ground_pattern", "aircraft_pattern", "dme_pattern"}


@dataclass
class Document:
    """Settings, and where each came from."""

    data: Any
    name: str
    folder: Path = field(default_factory=Path.cwd)  # relative paths start here
    places: dict[KeyPath, str] = field(default_factory=dict)
    file: InputFile | None = None
    notes: list[str] = field(default_factory=list)

    def error(self, path: KeyPath, message: str) -> InputError:
        """An error at the line of `path`, or of the nearest key above it that was written."""
        known = next((path[:n] for n in range(len(path), 0, -1) if path[:n] in self.places), ())
        return InputError(f"{dotted(path)} {message}", self.places.get(known, self.name))


def dotted(path: KeyPath) -> str:
    """A key's path as users write it.

    >>> dotted(("flights", 0, "cruise_ft"))
    'flights[0].cruise_ft'
    """
    parts = (f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)
    return "".join(parts).removeprefix(".") or "The file"


def holds_name(path: KeyPath) -> bool:
    """Whether the value at `path` is a user's own text, rather than a number or a keyword."""
    keys = [key for key in path if isinstance(key, str)]
    return bool(keys) and (keys[-1] in _NAME_KEYS or keys[-2:-1] == ["columns"])


def plain_key(written: str) -> str:
    """A key as the schema spells it. Dotted paths, which may hold names, are left alone.

    >>> plain_key("Cruise FT"), plain_key("flights.DLH230.id")
    ('cruise_ft', 'flights.DLH230.id')
    """
    return written if re.search(r"[.\[]", written) else re.sub("[ -]", "_", fold(written))


def read_yaml(path: Path, exact: bool = False) -> Document:
    """Read a YAML or JSON file, in any encoding. Names are tidied, unless it is `exact`."""
    file = read_file(path, MAX_BYTES)
    notes: list[str] = []
    # Text copied from a web page has no-break spaces, which YAML does not take for spaces.
    text = as_utf8(file, notes).data.decode().replace("\N{NO-BREAK SPACE}", " ")
    text = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
    document = parse_yaml(text, file.name, exact=exact)
    document.folder, document.file = path.resolve().parent, file
    document.notes = [f"{file.name}: {note}" for note in notes]
    return document


def parse_yaml(text: str, name: str, path: KeyPath = (), exact: bool = False) -> Document:
    """Parse `text`, which error messages call `name`, as the value of the key at `path`."""
    yaml = YAML(typ="safe", pure=True)
    if re.search(rf"(?:[\[{{] ?){{{MAX_DEPTH + 1}}}", text):  # the parser is slow to give up on it
        raise InputError(f"Nested over {MAX_DEPTH} deep. Check the brackets.", name)
    try:
        # YAML lets an anchor be used again; an alias then means the latest.
        with warnings.catch_warnings(action="ignore", category=YAMLWarning):
            root = yaml.compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        start = f" (from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(
            f"This is not valid YAML: {error.problem}{start}. "
            "Indent with spaces, put a space after each colon, and close brackets and quotes.",
            f"{name}:{mark.line + 1}",
        ) from None
    except (YAMLError, AssertionError, ValueError, OverflowError):
        raise InputError("This is not a text file. Give a YAML file.", name) from None
    except RecursionError:
        raise InputError(f"Nested over {MAX_DEPTH} deep. Check the brackets.", name) from None
    document = Document(None, name, places={(): f"{name}:1"})
    if root is not None:
        _require_small(root, name, 0, {})
        document.data = _Builder(yaml, document, exact).build(root, path)
    return document


def _require_small(node: Node, name: str, depth: int, sizes: dict[tuple[int, int], int]) -> int:
    """The number of values under `node` with aliases expanded, counted without expanding them."""
    if (id(node), depth) not in sizes:
        size = 1
        if isinstance(node, MappingNode | SequenceNode) and depth <= MAX_DEPTH:
            values = (
                [each[1] for each in node.value] if isinstance(node, MappingNode) else node.value
            )
            size += sum(_require_small(each, name, depth + 1, sizes) for each in values)
        if depth > MAX_DEPTH or size > MAX_VALUES:
            raise InputError(
                f"Over {MAX_DEPTH} levels deep or {MAX_VALUES:,} values long with its aliases "
                "expanded. Remove aliases that refer to themselves or to other aliases.",
                f"{name}:{node.start_mark.line + 1}",
            )
        sizes[id(node), depth] = size
    return sizes[id(node), depth]


@dataclass
class _Builder:
    yaml: YAML
    document: Document
    exact: bool

    def build(self, node: Node, path: KeyPath) -> Any:
        if isinstance(node, MappingNode):
            return self._mapping(node, path)
        if isinstance(node, SequenceNode):
            return [self._entry(item, item, (*path, n)) for n, item in enumerate(node.value)]
        return self._scalar(node, path)

    def _entry(self, key: Node, node: Node, path: KeyPath) -> Any:
        self.document.places[path] = self._place(key)
        return self.build(node, path)

    def _mapping(self, node: MappingNode, path: KeyPath) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            if not isinstance(key.value, str):
                raise InputError("A key must be a word. Check the brackets.", self._place(key))
            name = plain_key(key.value)
            if name in lines:
                raise InputError(
                    f"{dotted((*path, name))} is repeated from line {lines[name]}. Keep one.",
                    self._place(key),
                )
            lines[name] = key.start_mark.line + 1
            if key.tag != _TAG + "merge":
                own[name] = self._entry(key, value, (*path, name))
                continue
            for parent in value.value if isinstance(value, SequenceNode) else [value]:
                if not isinstance(parent, MappingNode):
                    raise InputError("<< needs a mapping. Give it an alias.", self._place(key))
                inherited = self.build(parent, path) | inherited
        return inherited | own

    def _scalar(self, node: Node, path: KeyPath) -> Any:
        kind = str(node.tag).removeprefix(_TAG)
        is_name = kind != "null" and holds_name(path)
        if is_name and path[-1] in ("id", "ident", "name") and not self.exact:
            return tidy(node.value)
        if is_name or kind in ("str", "timestamp", "value", "merge"):
            return node.value
        try:
            if kind in ("int", "float", "bool", "null"):
                return self.yaml.constructor.construct_object(node)
        except (ValueError, KeyError, IndexError):
            pass
        raise self.document.error(path, f"cannot be read as {kind}. Write a plain value, no tag.")

    def _place(self, node: Node) -> str:
        return f"{self.document.name}:{node.start_mark.line + 1}"
