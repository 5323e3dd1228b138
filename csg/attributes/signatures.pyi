# Written by scripts/stubs.py from the declarations in csg/. Change those, not this file.
# mypy: disable-error-code="override"

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from typing_extensions import Self

from csg.attributes.inputs import (
    Clock,
    Color,
    Data,
    Date,
    File,
    Flag,
    Number,
    Points,
    Rings,
    Text,
    Vector,
)
from csg.attributes.materials import Bump, Material, Texture
from csg.attributes.params import Param
from csg.attributes.records import Record
from csg.document.lights import Environment, Light
from csg.document.settings import Animation, Camera, RenderSettings
from csg.nodes.base import Node
from csg.nodes.reuse import Part
from csg.syntax.expressions import Expression

class AnimationSignature(Record):
    def __init__(self, *, duration: Number | None = None, fps: Number | None = 30.0) -> None:
        """The length and pace of a film.

        duration: The film's length. Left out: until the last key (s)
        fps: Frames a second
        """

    def replace(self, *, duration: Number | None = ..., fps: Number | None = ...) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class BumpSignature(Record):
    def __init__(
        self,
        *,
        type: Literal["image", "checker", "noise"] | None = "image",
        file: File | None = None,
        size: Number | Vector | None = ...,
        height: Number | None = 0.2,
    ) -> None:
        """Relief that changes the shading, not the shape. A bare string is an image's file.

        type: Where the pattern comes from
        file: The picture (PNG, JPEG or BMP), for `type: image`
        size: The length of one repeat (mm)
        height: How far white stands above black (mm)
        """

    def replace(
        self,
        *,
        type: Literal["image", "checker", "noise"] | None = ...,
        file: File | None = ...,
        size: Number | Vector | None = ...,
        height: Number | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class CameraSignature(Record):
    def __init__(
        self,
        *,
        position: Vector | None = None,
        target: Vector | None = None,
        up: Vector | None = ...,
        fov: Number | None = None,
        ortho: Number | None = None,
        aperture: Number | None = 0.0,
    ) -> None:
        """The point of view. With no position, it frames the model.

        position: Where the camera is (mm)
        target: What it looks at. Left out: the model's centre (mm)
        up: The direction that is up in the picture
        fov: The vertical field of view (degrees)
        ortho: The height of an orthographic view, in place of `fov` (mm)
        aperture: The lens's width: it blurs what is nearer or farther than the target (mm)
        """

    def replace(
        self,
        *,
        position: Vector | None = ...,
        target: Vector | None = ...,
        up: Vector | None = ...,
        fov: Number | None = ...,
        ortho: Number | None = ...,
        aperture: Number | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class DirectionalLightSignature(Record):
    def __init__(
        self,
        *,
        color: Color | None = ...,
        intensity: Number | None = 1.0,
        shadow: Flag | None = True,
        direction: Vector | None = ...,
        softness: Number | None = 0.0,
    ) -> None:
        """Parallel rays from far away.

        color: The light's colour
        intensity: Multiplies the colour
        shadow: Whether it casts shadows
        direction: The way it shines
        softness: Its angular diameter; 0 gives hard shadows (degrees)
        """

    def replace(
        self,
        *,
        color: Color | None = ...,
        intensity: Number | None = ...,
        shadow: Flag | None = ...,
        direction: Vector | None = ...,
        softness: Number | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class EnvironmentSignature(Record):
    def __init__(
        self,
        *,
        color: Color | None = None,
        sky: Flag | None = False,
        file: File | None = None,
        intensity: Number | None = 1.0,
        rotate: Number | None = 0.0,
        background: Color | None = None,
    ) -> None:
        """What surrounds the model. It lights the scene and fills the background.

        color: An even colour all round
        sky: A sky that matches the sun
        file: An equirectangular panorama
        intensity: Multiplies its light
        rotate: Turns the panorama about Z (degrees)
        background: The colour that the camera sees in its place
        """

    def replace(
        self,
        *,
        color: Color | None = ...,
        sky: Flag | None = ...,
        file: File | None = ...,
        intensity: Number | None = ...,
        rotate: Number | None = ...,
        background: Color | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class MaterialSignature(Record):
    def __init__(
        self,
        *,
        preset: Literal["matte", "plastic", "metal", "glass", "water", "ice"] | None = None,
        color: Color | None = None,
        specular: Number | None = None,
        shininess: Number | None = None,
        roughness: Number | None = None,
        reflect: Number | None = None,
        transmit: Number | None = None,
        ior: Number | None = None,
        absorb: Number | None = None,
        emit: Color | None = None,
        glow: Number | None = 1.0,
        texture: Texture | File | Data | None = None,
        bump: Bump | File | Data | None = None,
    ) -> None:
        """A surface and what lies under it. Fields that are left out come from the preset.

        preset: The starting point for the other fields
        color: The surface's colour, or the tint of a clear body
        specular: The strength of highlights
        shininess: Higher gives smaller highlights
        roughness: Blurs reflections, and frosts glass, in a photo. Left out: it follows
            `shininess`
        reflect: The share of light that is mirrored
        transmit: The share of light that passes through
        ior: The index of refraction
        absorb: After 1 / absorb millimetres, white light has become `color` (per mm)
        emit: The colour of the light that it gives off
        glow: Multiplies `emit`
        texture: A pattern of colour
        bump: A pattern of relief
        """

    def replace(
        self,
        *,
        preset: Literal["matte", "plastic", "metal", "glass", "water", "ice"] | None = ...,
        color: Color | None = ...,
        specular: Number | None = ...,
        shininess: Number | None = ...,
        roughness: Number | None = ...,
        reflect: Number | None = ...,
        transmit: Number | None = ...,
        ior: Number | None = ...,
        absorb: Number | None = ...,
        emit: Color | None = ...,
        glow: Number | None = ...,
        texture: Texture | File | Data | None = ...,
        bump: Bump | File | Data | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class NodeSignature(Record):
    radius: Any
    sides: Any
    size: Any
    round: Any
    height: Any
    top_radius: Any
    tube: Any
    radii: Any
    normal: Any
    offset: Any
    period: Any
    thickness: Any
    diameter: Any
    pitch: Any
    hand: Any
    clearance: Any
    points: Any
    holes: Any
    text: Any
    font: Any
    face: Any
    align: Any
    file: Any
    svg: Any
    width: Any
    center: Any
    layer: Any
    units: Any
    strokes: Any
    white: Any
    blend: Any
    joint: Any
    distance: Any
    open: Any
    edges: Any
    between: Any
    around: Any
    at: Any
    rate: Any
    amplitude: Any
    wavelength: Any
    seed: Any
    octaves: Any
    count: Any
    spacing: Any
    twist: Any
    taper: Any
    draft: Any
    angle: Any
    path: Any
    smooth: Any
    closed: Any
    heights: Any
    cut: Any
    faces: Any
    part: Any
    with_: Any
    index: Any
    def replace(
        self,
        *,
        name: Text | None = ...,
        note: Text | None = ...,
        radius: Number | None = ...,
        sides: Number | None = ...,
        hidden: Flag | None = ...,
        material: Material | str | Data | None = ...,
        mount: str | None = ...,
        anchor: str | Vector | None = ...,
        attach: str | Vector | None = ...,
        scale: Number | Vector | None = ...,
        rotate: Number | Vector | None = ...,
        translate: Vector | None = ...,
        matrix: Points | None = ...,
        size: Number | Vector | None = ...,
        round: Number | None = ...,
        height: Number | None = ...,
        top_radius: Number | None = ...,
        tube: Number | None = ...,
        radii: Number | Vector | None = ...,
        normal: Vector | None = ...,
        offset: Number | None = ...,
        period: Number | None = ...,
        thickness: Number | None = ...,
        diameter: Number | None = ...,
        pitch: Number | None = ...,
        hand: Literal["right", "left"] | None = ...,
        clearance: Number | None = ...,
        points: Points | None = ...,
        holes: Rings | None = ...,
        text: Text | Expression | Data | None = ...,
        font: File | None = ...,
        face: Text | Expression | Data | None = ...,
        align: Literal["left", "center", "right"] | None = ...,
        file: File | None = ...,
        svg: Text | None = ...,
        width: Number | None = ...,
        center: Flag | None = ...,
        layer: Text | None = ...,
        units: Literal["mm", "cm", "m", "in", "pt", "px"] | None = ...,
        strokes: Literal["outline", "band"] | None = ...,
        white: Literal["paper", "solid"] | None = ...,
        blend: Number | None = ...,
        joint: Literal["round", "chamfer"] | None = ...,
        children: Iterable[Node | Data] | None = ...,
        distance: Number | None = ...,
        open: str | Iterable[str] | None = ...,
        edges: Literal["all", "inner", "outer", "top", "bottom", "upright"] | None = ...,
        between: Iterable[Iterable[str]] | None = ...,
        around: str | Iterable[str] | None = ...,
        at: Points | None = ...,
        rate: Number | None = ...,
        amplitude: Number | None = ...,
        wavelength: Number | None = ...,
        seed: Number | None = ...,
        octaves: Number | None = ...,
        count: Vector | Number | None = ...,
        spacing: Number | Vector | None = ...,
        twist: Number | None = ...,
        taper: Number | Vector | None = ...,
        draft: Number | None = ...,
        angle: Number | None = ...,
        path: Points | None = ...,
        smooth: Flag | None = ...,
        closed: Flag | None = ...,
        heights: Vector | None = ...,
        cut: Number | None = ...,
        faces: Points | None = ...,
        part: Text | None = ...,
        with_: Mapping[str, Flag] | Data | None = ...,
        index: Text | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class ParamSignature(Record):
    def __init__(
        self,
        *,
        value: Number | None = None,
        text: Text | None = None,
        min: Number | None = None,
        max: Number | None = None,
        step: Number | None = None,
        note: Text | None = None,
    ) -> None:
        """A value that users of a model or a part may set. A bare value is short for `value`.

        value: A number, an expression or keyframes
        text: Text, in place of `value`
        min: The least value allowed
        max: The greatest value allowed. A range gives the editor a slider
        step: The slider's step
        note: What it is for
        """

    def replace(
        self,
        *,
        value: Number | None = ...,
        text: Text | None = ...,
        min: Number | None = ...,
        max: Number | None = ...,
        step: Number | None = ...,
        note: Text | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class PartSignature(Record):
    def __init__(
        self,
        model: Node | Data,
        *,
        note: Text | None = None,
        params: Mapping[str, Param | Number | Data] | Data | None = ...,
    ) -> None:
        """A model within a model, for `use` to place. It sees its own params, then the file's.

        note: What it is
        params: Its params, with their default values
        model: Its shape
        """

    def replace(
        self,
        *,
        note: Text | None = ...,
        params: Mapping[str, Param | Number | Data] | Data | None = ...,
        model: Node | Data | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class PointLightSignature(Record):
    def __init__(
        self,
        *,
        color: Color | None = ...,
        intensity: Number | None = 1.0,
        shadow: Flag | None = True,
        position: Vector | None = ...,
        radius: Number | None = 0.0,
        reach: Number | None = None,
    ) -> None:
        """A lamp.

        color: The light's colour
        intensity: Multiplies the colour
        shadow: Whether it casts shadows
        position: Where it is (mm)
        radius: The lamp's size; 0 gives hard shadows (mm)
        reach: The distance at which it has its intensity, fading as the square. Left out: no
            fading (mm)
        """

    def replace(
        self,
        *,
        color: Color | None = ...,
        intensity: Number | None = ...,
        shadow: Flag | None = ...,
        position: Vector | None = ...,
        radius: Number | None = ...,
        reach: Number | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class RenderSettingsSignature(Record):
    def __init__(
        self,
        *,
        size: Vector | None = None,
        quality: Literal["draft", "standard", "final", "photo"] | None = None,
        samples: Number | None = None,
        bounces: Number | None = None,
        exposure: Number | None = 1.0,
        tone: Literal["soft", "linear", "filmic"] | None = "soft",
        ground: Flag | None = None,
        floor: Number | None = None,
    ) -> None:
        """Defaults for rendering, which a command's options override.

        size: The picture's width and height (pixels)
        quality: How much work goes into a pixel
        samples: Rays for each pixel
        bounces: Reflections and refractions of a ray
        exposure: Multiplies the light before tone mapping
        tone: How bright light is fitted in
        ground: A shadow on an unseen floor. Left out: automatic
        floor: That floor's height. Left out: the model's lowest point (mm)
        """

    def replace(
        self,
        *,
        size: Vector | None = ...,
        quality: Literal["draft", "standard", "final", "photo"] | None = ...,
        samples: Number | None = ...,
        bounces: Number | None = ...,
        exposure: Number | None = ...,
        tone: Literal["soft", "linear", "filmic"] | None = ...,
        ground: Flag | None = ...,
        floor: Number | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class SceneSignature(Record):
    def __init__(
        self,
        model: Node | Data,
        *,
        params: Mapping[str, Param | Number | Data] | Data | None = ...,
        materials: Mapping[str, Material | Data] | Data | None = ...,
        parts: Mapping[str, Part | Node | Data] | Data | None = ...,
        camera: Camera | Data | None = ...,
        lights: Iterable[Light | Data] | None = None,
        environment: Environment | Color | Data | None = ...,
        animation: Animation | Data | None = ...,
        render: RenderSettings | Data | None = ...,
        folder: File | None = None,
    ) -> None:
        """A model with its params, materials, parts, camera and lights. It is immutable.

        params: Named values for expressions to use
        materials: Materials by name
        parts: Shapes by name, for `use` to place
        model: The shape
        camera: The point of view. Left out: it frames the model
        lights: Left out: a studio rig. An empty list: none
        environment: What surrounds the model
        animation: The length and pace of a film
        render: Defaults for rendering
        """

    def replace(
        self,
        *,
        params: Mapping[str, Param | Number | Data] | Data | None = ...,
        materials: Mapping[str, Material | Data] | Data | None = ...,
        parts: Mapping[str, Part | Node | Data] | Data | None = ...,
        model: Node | Data | None = ...,
        camera: Camera | Data | None = ...,
        lights: Iterable[Light | Data] | None = ...,
        environment: Environment | Color | Data | None = ...,
        animation: Animation | Data | None = ...,
        render: RenderSettings | Data | None = ...,
        folder: File | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class SunSignature(Record):
    def __init__(
        self,
        *,
        color: Color | None = ...,
        intensity: Number | None = 1.0,
        shadow: Flag | None = True,
        date: Date | None = "2026-06-21",
        time: Clock | None = "14:00",
        latitude: Number | None = 45.0,
        longitude: Number | None = None,
        utc_offset: Number | None = None,
        softness: Number | None = 0.53,
    ) -> None:
        """The sun at a date, a time and a latitude. North is +Y and east is +X.

        color: The light's colour
        intensity: Multiplies the colour
        shadow: Whether it casts shadows
        date: A date, or a day of the year
        time: A time of day, or hours. Local solar time, unless `longitude` and `utc_offset` are
            given
        latitude: North of the equator (degrees)
        longitude: East of Greenwich (degrees)
        utc_offset: The clock's lead on UTC (h)
        softness: Its angular diameter; 0 gives hard shadows (degrees)
        """

    def replace(
        self,
        *,
        color: Color | None = ...,
        intensity: Number | None = ...,
        shadow: Flag | None = ...,
        date: Date | None = ...,
        time: Clock | None = ...,
        latitude: Number | None = ...,
        longitude: Number | None = ...,
        utc_offset: Number | None = ...,
        softness: Number | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""

class TextureSignature(Record):
    def __init__(
        self,
        *,
        type: Literal["image", "checker", "noise"] | None = "image",
        file: File | None = None,
        size: Number | Vector | None = ...,
        color: Color | None = None,
    ) -> None:
        """Colour that varies over a surface. A bare string is an image's file.

        type: Where the pattern comes from
        file: The picture (PNG, JPEG or BMP), for `type: image`
        size: The length of one repeat (mm)
        color: The second colour of a checker or noise
        """

    def replace(
        self,
        *,
        type: Literal["image", "checker", "noise"] | None = ...,
        file: File | None = ...,
        size: Number | Vector | None = ...,
        color: Color | None = ...,
    ) -> Self:
        """A copy with some fields changed. None puts a field back to its default."""
