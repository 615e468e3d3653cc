"""The one way to read YAML: configs, studies and model files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from yieldlab.support import limits
from yieldlab.support.encoding import decode
from yieldlab.support.errors import InputError
from yieldlab.support.files import PathLike

_Loader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_MERGE = "tag:yaml.org,2002:merge"
_KINDS = {"timestamp": "a date that exists", "int": "a whole number", "float": "a number", "bool": "true or false"}


def load(path: PathLike) -> Any:
    """The file's content. Whatever is wrong with it is an `InputError`, with the line."""
    return parse(read_text(path), str(path))


def read_text(path: PathLike) -> str:
    """In any encoding that an editor may have saved it in."""
    try:
        with open(path, "rb") as file:
            data = file.read(limits.LIMITS["YAML bytes"].most + 1)
        limits.check("YAML bytes", max(len(data), Path(path).stat().st_size), str(path))
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from None
    try:
        if b"\0" not in data:
            return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        pass
    try:
        return decode(data, str(path))
    except InputError:
        raise InputError(f"{path} is not a text file. Save it as plain text, in UTF-8.") from None


def parse(text: str, name: str) -> Any:
    try:
        _check_extent(text, name)
        return _Strict(text, name).content()
    except yaml.MarkedYAMLError as error:
        opened = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        raise InputError(f"{_at(name, error.problem_mark)}: not valid YAML: {error.problem}{opened}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{name} is not valid YAML: {str(error).splitlines()[0]}.") from None


def _at(name: str, mark: Any) -> str:
    return f"{name}, line {mark.line + 1}" if mark else name


@dataclass
class _Extent:
    """Of a value once its aliases are written out."""

    values: int = 1
    levels: int = 0
    unfinished: bool = False


def _check_extent(text: str, name: str) -> None:
    """From the parser's events, since building a document that is too deep overflows the C stack."""
    anchors: dict[str | None, _Extent] = {}
    around = [_Extent()]
    for event in yaml.parse(text, _Loader):
        where = _at(name, event.start_mark)
        if isinstance(event, yaml.CollectionStartEvent):
            anchors[event.anchor] = opened = _Extent(levels=1, unfinished=True)
            limits.check("YAML levels", len(around), where)
            around.append(opened)
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            done = around.pop()
            done.unfinished = False
        elif isinstance(event, yaml.ScalarEvent):
            anchors[event.anchor] = done = _Extent(1 + len(event.value) // 100)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise InputError(f"{where}: *{event.anchor} has no &{event.anchor} before it. Quote it if it is text.")
            if (done := anchors[event.anchor]).unfinished:
                raise InputError(f"{where}: *{event.anchor} is inside the value that it stands for. Remove it.")
        else:
            continue
        parent = around[-1]
        parent.values = limits.check("YAML values", parent.values + done.values, where)
        parent.levels = max(parent.levels, 1 + limits.check("YAML levels", done.levels, where))


class _Strict(_Loader):
    def __init__(self, text: str, name: str) -> None:
        super().__init__(text)
        self.source = name

    def content(self) -> Any:
        if (root := self.get_single_node()) is None:
            return None
        # Before construction, which mixes merged keys with those that rightly override them.
        self._refuse_repeats(root, set())
        return self.construct_document(root)

    def _refuse_repeats(self, node: yaml.Node, visited: set[yaml.Node]) -> None:
        if isinstance(node, yaml.ScalarNode) or node in visited:
            return
        visited.add(node)
        if isinstance(node, yaml.SequenceNode):
            for item in node.value:
                self._refuse_repeats(item, visited)
            return
        lines: dict[object, int] = {}
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _MERGE:
                made = self.construct_object(key)
                spellings = (made, str(made))  # 1 and "1" name the same table
                if first := next((lines[one] for one in spellings if one in lines), None):
                    raise InputError(
                        f"{_at(self.source, key.start_mark)}: the key {key.value!r} is given again, "
                        f"after line {first}. Keep one of the two."
                    )
                lines |= dict.fromkeys(spellings, key.start_mark.line + 1)
            self._refuse_repeats(value, visited)

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        if not isinstance(node, yaml.ScalarNode):
            return super().construct_object(node, deep)
        try:
            return super().construct_object(node, deep)
        except (ValueError, LookupError, AttributeError, OverflowError):
            kind = _KINDS.get(node.tag.rpartition(":")[2], "a valid value")
            raise InputError(
                f"{_at(self.source, node.start_mark)}: {node.value[:40]} is not {kind}. Correct it."
            ) from None
