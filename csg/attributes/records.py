"""The base of nodes, materials, lights and scenes: an immutable set of declared fields."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from keyword import iskeyword
from operator import methodcaller
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn, TypeVar, cast

from csg.attributes import File, Spec, unknown_key
from csg.attributes.keyframes import Keyframes
from csg.base.errors import ModelError, Place
from csg.syntax.containers import BLANK, canonical
from csg.syntax.expressions import Expression

if TYPE_CHECKING:
    from typing_extensions import Self

Needs = frozenset[str]
"""What a value depends on: names of params, `t`, and the marks below, which no name can spell."""

NOTHING: Needs = frozenset()
FORMULA, FOLDER, MATERIALS, PARTS, FILES = (
    "<formula>",
    "<folder>",
    "<materials>",
    "<parts>",
    "<files>",
)
ANCHOR, ATTACH, MOUNT, LOOP = "<anchor>", "<attach>", "<mount>", "<loop>"


_SECTIONS = ("record", "list", "named", "arguments", "children")  # which may be left blank
_OTHER_NAMES = {
    "r": ("radius", ""),
    "h": ("height", ""),
    **dict.fromkeys(("d", "diameter"), ("radius", ", which is half of it")),
}
_PLAIN = frozenset({float, int, str, bool})
_Method = TypeVar("_Method", bound=Callable[..., Any])


def beside_field(method: _Method) -> _Method:
    """Let a method share its name with a field, which is then read with `get`."""
    # A property outranks the instance's dictionary, where the field's value lies.
    return cast(_Method, property(method.__get__, doc=method.__doc__))


def needs_of(value: Any) -> Needs:
    if isinstance(value, tuple):
        needs = NOTHING
        for item in value:
            if type(item) not in _PLAIN:
                needs |= needs_of(item)
        return needs
    if isinstance(value, Record):
        return value._needs
    if isinstance(value, Expression):
        return value.names | {FORMULA}
    if isinstance(value, Keyframes):
        return needs_of(value.keys) | {"t"}
    return needs_of(tuple(value.values())) if isinstance(value, dict) else NOTHING


class Record:
    """Frozen, keyword-only and compared by value. Subclasses declare fields as class attributes.

    Annotations give a field's type once the scene is resolved. An instance stores only the values
    that differ from their defaults, which keeps large models quick to build and to compare.
    """

    type: ClassVar[str]
    """What files and messages call this kind of record."""
    fields: ClassVar[dict[str, Spec]] = {}
    """The specs by name, in the order that files are written in."""
    shorthand: ClassVar[str | None] = None
    """The field that a bare value fills."""
    _misplaced: ClassVar[dict[str, str]] = {}  # advice on keys that people try
    _required: ClassVar[tuple[str, ...]] = ()

    place: Place | None = None
    """Where it was read from. It is kept by `replace` and never compared."""
    _is_copy = False  # so the text at its place may say something else
    _needs: Needs = NOTHING

    def __init_subclass__(cls) -> None:
        declared = {name: spec for name, spec in vars(cls).items() if isinstance(spec, Spec)}
        for name, spec in declared.items():
            if name.startswith("_"):  # a method has its name
                delattr(cls, name)
            else:
                setattr(cls, name, spec.default)
                if iskeyword(spec.name):
                    setattr(cls, name, property(methodcaller("get", spec.name)))
        cls.fields = {**cls.fields, **{spec.name: spec for spec in declared.values()}}
        cls._required = tuple(name for name, spec in cls.fields.items() if spec.required)

    def __init__(self, **fields: Any) -> None:
        self._fill(fields)

    def _fill(self, given: Mapping[Any, Any]) -> None:
        state, specs = self.__dict__, self.fields
        for key, value in given.items():
            spec = specs.get(key) or self._spec_for(key, given)
            if value is BLANK:
                if spec.kind not in _SECTIONS:
                    message = f"{spec.name} has no value. Give it one, or remove the key."
                    raise ModelError(message, self, key)
                value = None
            bare = spec.kind == "record" and isinstance(value, str)
            try:
                value = spec.default if value is None else spec.convert(value)
            except ModelError as error:
                for other in given:  # a stray key is often the cause, as in {size: max(1, 2)}
                    self._spec_for(other, given)
                raise error.within(key, at=self.place) from None
            if bare:  # as in `texture: oak.png`, which has no place of its own
                value.__dict__["place"] = self.place
            if value is spec.default or value == spec.default:
                state.pop(spec.name, None)
            else:
                state[spec.name] = value
        try:
            for name in self._required:
                if name not in state:
                    raise ModelError(f"{self.type} needs '{name}': {specs[name].doc.lower()}")
            self._settle()
        except ModelError as error:
            raise error.within(at=self.place) from None

    def _spec_for(self, key: object, given: Mapping[Any, Any]) -> Spec:
        """The field behind a key as it may be typed: `Radius`, `top-radius`, `colour`, `with_`."""
        name = canonical(str(key))
        if name not in self.fields:
            lead = f"{self.type} has no field"
            meant, advice = _OTHER_NAMES.get(name, ("", ""))
            hint = f" Did you mean '{meant}'{advice}?" if meant in self.fields else None
            error = unknown_key(lead, key, self.fields, hint or self._misplaced.get(name))
            raise error.within(at=self.place)
        if sum(canonical(str(other)) == name for other in given) > 1:
            raise ModelError(f"'{name}' is given twice. Remove one.", self, str(key))
        return self.fields[name]

    def _settle(self) -> None:
        """Note what the record depends on, and check it unless a formula or time is involved."""
        needs = self._own_needs()
        if needs:
            self.__dict__["_needs"] = needs
        if FORMULA not in needs and "t" not in needs:
            self._check()

    def _own_needs(self) -> Needs:
        needs, specs = NOTHING, self.fields
        for name, value in self.__dict__.items():
            if (spec := specs.get(name)) is None or type(value) is float or name == "children":
                continue
            if not isinstance(value, str):
                needs = needs | more if (more := needs_of(value)) else needs
            elif isinstance(spec, File) and spec.is_relative(value):
                needs |= {FOLDER}
            elif spec.kind == "material":
                needs |= {MATERIALS}
        return needs

    def _check(self) -> None:
        """Raise a ModelError if the fields, all plain values by now, do not go together."""

    @classmethod
    def _from(cls, data: Mapping[Any, Any], skip: str | None = None) -> Self:
        """Build from a mapping, taking its place if it came from a file."""
        record = cls.__new__(cls)
        if (place := getattr(data, "place", None)) is not None:
            record.__dict__["place"] = place
        record._fill({key: data[key] for key in data if key != skip} if skip else data)
        return record

    def get(self, name: str) -> Any:
        """A field's value by name. This is how to read `translate`, `rotate` and `scale`."""
        return self.__dict__.get(name, self.fields[name].default)

    def given(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        state = self.__dict__
        return {name: state[name] for name in self.fields if name in state}

    def replace(self, **fields: Any) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""
        record = type(self).__new__(type(self))
        record.__dict__.update(self._lasting())
        record._fill(fields)
        return record

    def _lasting(self) -> dict[str, Any]:
        """The state that copies and pickles keep, which excludes anything derived or cached."""
        return self.given() | self._origin()

    def _origin(self) -> dict[str, Any]:
        """The state that makes a record this one's successor, to be saved in this one's text."""
        return {} if self.place is None else {"place": self.place, "_is_copy": True}

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable. Use replace({name}=...).")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return self is other or (type(self) is type(other) and self.given() == other.given())

    def __hash__(self) -> int:
        return hash((self.type, *self.given().items()))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in self.given().items())
        return f"{type(self).__name__}({fields})"

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (type(self), self._lasting())


def restore(cls: type[Record], state: dict[str, Any]) -> Any:
    """A record from values that are already as they are stored."""
    record = cls.__new__(cls)
    record.__dict__.update(state)
    record._fill({})
    return record
