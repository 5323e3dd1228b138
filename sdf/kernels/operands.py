"""Reading a row's operands by name, and choosing the code for its opcode."""

from collections.abc import Callable
from functools import partial
from typing import Any

from sdf.kernels.lanes import Expr, Record, Static, assign, func
from sdf.tape import Column, Instruction, Trait, having, one_of


class Operands:
    """The operands of a row that holds this kind of instruction: numbers, or `Vec`s of three."""

    _data_oriented = True

    def __init__(self, kind: type[Instruction], row: Record) -> None:
        self._places, self.row = kind.places, row

    def __getattr__(self, name: str) -> Expr:
        if name not in self._places:
            raise AttributeError(f"the instruction has no operand called {name}")
        place = self._places[name]
        read = self.row.__getitem__ if len(place) == 1 else self.row.vec
        return read(Column.OPERANDS + place.start)


@func
def _either(condition: Expr, then: Static, otherwise: Static) -> None:
    if condition:
        then()
    else:
        otherwise()


class Cases:
    """A function for each instruction that has some trait. They are tried in the order given."""

    _data_oriented = True

    def __init__(self, trait: Trait) -> None:
        self._trait = trait
        self._functions: dict[type[Instruction], Callable[..., Any]] = {}

    def of(self, kind: type[Instruction]) -> Callable[[Any], Any]:
        """Declare the function for a kind and its subclasses. It takes their `Operands` first."""
        return partial(self._functions.setdefault, kind)

    def run(self, op: Expr, row: Record, *arguments: Any, into: Expr = None) -> None:
        """Call the function for the row's opcode, and put what it returns `into` a variable."""
        kinds = having(self._trait)
        for kind in kinds:
            if sum(issubclass(kind, case) for case in self._functions) != 1:
                raise NotImplementedError(f"{kind.__name__} needs one function for {self._trait}")

        def call(case: type[Instruction]) -> None:
            result = self._functions[case](Operands(case, row), *arguments)
            if into is not None:
                assign(into, result)

        def choose(case: type[Instruction], *others: type[Instruction]) -> None:
            if others:
                matches = one_of(kind for kind in kinds if issubclass(kind, case))
                _either(matches(op), partial(call, case), partial(choose, *others))
            else:
                call(case)

        choose(*self._functions)
