"""The lines and numbers of mesh files that are text."""

from collections.abc import Iterator

from csg.base.errors import shown


def lines_of(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and words of each line that has any, without comments."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].split():
            yield number, words


def real(word: str) -> float:
    """Exporters under some locales write decimal commas, which have no other meaning here."""
    try:
        return float(word.replace(",", "."))
    except ValueError:
        raise ValueError(f"{shown(word)} is not a number") from None


def whole(word: str) -> int:
    try:
        return int(word)
    except ValueError:
        raise ValueError(f"{shown(word)} is not a whole number") from None


def point(words: list[str], line: int) -> list[float]:
    try:
        x, y, z = map(real, words[:3])
    except ValueError:
        found = shown(" ".join(words))
        raise ValueError(f"line {line}: a vertex needs three numbers, not {found}") from None
    return [x, y, z]


def integers(words: list[str], line: int) -> list[int]:
    try:
        return [int(word) for word in words]
    except ValueError:
        found = shown(" ".join(words))
        raise ValueError(f"line {line}: expected whole numbers, not {found}") from None
