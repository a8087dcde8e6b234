"""YAML 1.2 as plain data that remembers the line of every key."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from .errors import InputError, KeyPath

MAX_DEPTH = 32
MAX_VALUES = 2_000_000  # counted with aliases expanded

_TAG = "tag:yaml.org,2002:"
_TEXT_KEYS = {"id", "ident", "name"}  # where 007 and 1e5 are names, not numbers


@dataclass
class Document:
    """Settings, and where each came from."""

    data: Any
    name: str
    folder: Path = field(default_factory=Path.cwd)  # relative paths start here
    places: dict[KeyPath, str] = field(default_factory=dict)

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


def read_yaml(path: Path) -> Document:
    """Read a YAML or JSON file."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise InputError(
            "There is no such file. Check the name and the folder.", str(path)
        ) from None
    except OSError as error:
        raise InputError(f"{error.strerror}. Name a file that you can read.", str(path)) from None
    except UnicodeDecodeError:
        raise InputError("This is not UTF-8 text. Save it as UTF-8.", str(path)) from None
    document = parse_yaml(text, str(path))
    document.folder = path.resolve().parent
    return document


def parse_yaml(text: str, name: str) -> Document:
    """Parse `text`, which error messages call `name`."""
    yaml = YAML(typ="safe", pure=True)
    try:
        root = yaml.compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        start = f" (from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(
            f"This is not valid YAML: {error.problem}{start}. "
            "Indent with spaces, put a space after each colon, and close brackets and quotes.",
            f"{name}:{mark.line + 1}",
        ) from None
    except YAMLError:
        raise InputError("This is not a text file. Give a YAML file.", name) from None
    except RecursionError:
        raise InputError(f"Nested over {MAX_DEPTH} deep. Check the brackets.", name) from None
    document = Document(None, name, places={(): f"{name}:1"})
    if root is not None:
        document.data = _Builder(yaml, document).build(root, ())
    return document


@dataclass
class _Builder:
    yaml: YAML
    document: Document
    values: int = 0
    depth: int = 0

    def build(self, node: Node, path: KeyPath) -> Any:
        self.values += 1
        if self.depth > MAX_DEPTH or self.values > MAX_VALUES:
            raise InputError(
                f"Over {MAX_DEPTH} levels deep or {MAX_VALUES:,} values long with its aliases "
                "expanded. Remove aliases that refer to themselves or to other aliases.",
                self._place(node),
            )
        self.depth += 1
        if isinstance(node, MappingNode):
            value: Any = self._mapping(node, path)
        elif isinstance(node, SequenceNode):
            value = [self._entry(item, item, (*path, n)) for n, item in enumerate(node.value)]
        else:
            value = self._scalar(node, path)
        self.depth -= 1
        return value

    def _entry(self, key: Node, node: Node, path: KeyPath) -> Any:
        self.document.places[path] = self._place(key)
        return self.build(node, path)

    def _mapping(self, node: MappingNode, path: KeyPath) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            name = key.value
            if not isinstance(name, str):
                raise InputError("A key must be a word. Check the brackets.", self._place(key))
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
        is_name = kind != "null" and bool(path) and path[-1] in _TEXT_KEYS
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
