"""What the editor remembers from one start to the next."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from csg.base.files import write_text
from csg.document.settings import QUALITIES

MAX_RECENT = 10
SCALES = (0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0)
AUTOMATIC = 0.0  # in place of a scale: follow the system's


@dataclass
class Preferences:
    """The fields' names are the keys in the user's file, so they must not change."""

    scale: float = 1.0
    automatic_scale: bool = True  # whether the system's scale is used in place of `scale`
    width: int = 1360  # pixels at a system scale of 1
    height: int = 840
    tree_width: int = 260  # pixels at an interface scale of 1
    inspector_width: int = 350
    grid: bool = True
    timeline: bool = True
    snap: bool = True
    quality: str = "standard"
    recent: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, file: Path) -> "Preferences":
        """Whatever is missing or damaged in the file takes its default."""
        preferences = cls()
        with suppress(OSError, ValueError, AttributeError):
            stored = json.loads(file.read_text("utf-8"))
            # Hewn 0.1 had no automatic scale, and wrote 1.0 unless the user had chosen another.
            preferences.automatic_scale = stored.get("scale") not in [s for s in SCALES if s != 1]
            for name, value in stored.items():
                if type(value) is type(vars(preferences).get(name, ...)):
                    setattr(preferences, name, value)
        preferences.recent = [path for path in preferences.recent if isinstance(path, str)]
        if preferences.scale not in SCALES:
            preferences.scale = cls.scale
        if preferences.quality not in QUALITIES:
            preferences.quality = cls.quality
        return preferences

    @property
    def chosen_scale(self) -> float:
        return AUTOMATIC if self.automatic_scale else self.scale

    def choose_scale(self, scale: float) -> None:
        self.scale, self.automatic_scale = scale or 1.0, scale == AUTOMATIC

    def save(self, file: Path) -> None:
        with suppress(OSError):  # A read-only home is no reason to stop.
            file.parent.mkdir(parents=True, exist_ok=True)
            write_text(file, json.dumps(asdict(self), indent=1))

    def remember(self, path: Path) -> None:
        self.recent = list(dict.fromkeys([str(path), *self.recent]))[:MAX_RECENT]
