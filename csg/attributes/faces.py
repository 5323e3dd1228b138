"""Specs of the fields that name faces, each as `NODE.FACE` or as `NODE` alone."""

from __future__ import annotations

from typing import Any

from csg.attributes import Spec, Text, each

_ONE = "a face such as base.top"


class FaceName(Text):
    kind = "face_name"

    def read(self, value: Any) -> Any:
        if isinstance(value, list | tuple | dict) or not (text := super().read(value).strip()):
            raise self.wrong(_ONE, value)
        return text


class FaceNames(Spec):
    """One face may be given without the list."""

    kind = "face_names"

    def read(self, value: Any) -> Any:
        names = [value] if isinstance(value, str) else self.items(value, "a list of faces")
        return each(FaceName(None, "", name=f"an entry of {self.name}").read, names)


class FacePairs(FaceNames):
    """One pair may be given without the list."""

    kind = "face_pairs"

    def read(self, value: Any) -> Any:
        pairs = self.items(value, "a list of pairs of faces, such as [[base.top, boss]]")
        if len(pairs) == 2 and all(isinstance(item, str) for item in pairs):
            return (super().read(pairs),)
        return each(self.read_pair, pairs)

    def read_pair(self, value: Any) -> Any:
        if isinstance(value, str) or len(pair := super().read(value)) != 2:
            raise self.wrong("made of pairs of faces, such as [base.top, boss]", value)
        return pair
