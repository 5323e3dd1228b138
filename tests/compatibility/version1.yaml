# Every feature of format version 1. Frozen: later releases must read this file unchanged.
# Each body has a cell of its own, 30 mm from the next.
version: 1
params:
  wall: 1
  bore: {value: 4, min: 2, max: 8, step: 0.5, note: Across the hole}
  double: 2 * bore
  lid: true
  word: {text: I}
  paint: {text: teal}
  lift: {keys: [[0, 0], [2, 8]], ease: smooth}
  arithmetic: (1 + 2 * 3 - 8 / 4) ** 2 + 2 ^ 3 + 7 // 2 + -7 % 3 + 045 + 1e-1
  logic: (1 if 0 < wall <= 1 and not wall > 2 else 9) + (wall >= 2 or wall != 1) + (false == 0)
  angles: sin(30) + cos(60) + tan(45) + asin(1) + acos(0) + atan(1) + atan2(1, 0) + degrees(pi)
  powers: sqrt(9) + pow(2, 3) + hypot(3, 4) + ln(exp(1)) + log(exp(2)) + log(9, 3) + log2(8) + log10(10)
  steps: abs(-2) + sign(-3) + floor(1.9) + ceil(1.1) + round(2.5) + round(0.26, 1) + mod(-1, 4)
  ranges: min(1, 2) + max(1, 2, 3) + clamp(7, 0, 5) + mix(0, 8, 0.25) + lerp(0, 2, 0.5) + smoothstep(0, 4, 1)
  turn: radians(180) / pi + t
materials:
  matte_one: {preset: matte, color: [0.2, 0.4, 0.6], texture: tiles.png, bump: tiles.png}
  plastic_one: {preset: plastic, color: "#ff8000", specular: 0.5, shininess: 50}
  metal_one: {preset: metal, color: silver, reflect: 0.6}
  glass_one: {preset: glass, color: "#cfe", transmit: 0.9, ior: 1.6, absorb: 0.1}
  lamp: {emit: gold, glow: 2}
  checks:
    texture: {type: checker, size: [2, 2, 4], color: black}
    bump: {type: noise, size: 3, height: 0.1}
  pictured:
    texture: {type: image, file: tiles.png, size: 5}
    bump: {type: image, file: tiles.png}
parts:
  peg:
    note: A part sees its own params, then the file's
    params: {d: 2, tall: 3 * d, tag: {text: a}}
    model: {type: cylinder, radius: d / 2 + wall, height: tall}
model:
  type: union
  name: everything
  note: Any node may have a note
  material: plastic_one
  children:
    - {type: sphere, name: sphere, radius: 5, material: glass_one}
    - {type: sphere, name: faceted sphere, radius: 8, sides: 4, translate: [30, 0, 0]}
    - {type: box, name: box, size: [10, 8, 6], round: 2, material: checks, translate: [60, 0, 0]}
    - {type: cylinder, name: cylinder, radius: 5, height: 8, round: 2, translate: [90, 0, 0]}
    - {type: cylinder, name: prism, radius: 6, height: 4, sides: 3, translate: [120, 0, 0]}
    - {type: cone, name: cone, radius: 6, top_radius: 2, height: 8, translate: [150, 0, 0]}
    - {type: cone, name: pyramid, radius: 8, height: 8, sides: 4, translate: [0, 30, 0]}
    - {type: torus, name: torus, radius: 6, tube: 2, material: metal_one, translate: [30, 30, 0]}
    - {type: capsule, name: capsule, radius: 2, height: 8, material: lamp, translate: [60, 30, 0]}
    - {type: ellipsoid, name: ellipsoid, radii: [8, 4, 2], material: tomato, translate: [90, 30]}
    - type: intersection
      name: plane and endless cylinder
      material: matte_one
      translate: [120, 30, 0]
      children:
        - {type: cylinder, radius: 3}
        - {type: plane, offset: 4}
        - {type: plane, normal: [0, 0, -2], offset: 2}
    - type: intersection
      name: gyroid
      translate: [150, 30, 0]
      children:
        - {type: box, size: 10}
        - {type: gyroid, period: 8, thickness: 1}
    - {type: mesh, name: mesh file, file: corner.obj, material: pictured, translate: [0, 60, 0]}
    - type: mesh
      name: mesh points
      points: [[0, 0, 0], [6, 0, 0], [6, 6, 0], [0, 6, 0], [0, 0, 6]]
      faces: [[3, 2, 1, 0], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]
      translate: [30, 60, 0]
    - type: union
      name: round union
      blend: 3
      translate: [60, 60, 0]
      children: &corner
        - {type: box, size: [10, 10, 4], translate: [0, 0, -2]}
        - {type: box, size: [4, 10, 16], translate: [-2, 0, 0]}
    - {type: union, name: chamfered union, blend: 3, joint: chamfer, children: *corner, translate: [90, 60, 0]}
    - type: difference
      name: difference
      translate: [120, 60, 0]
      children:
        - {type: box, size: [12, 12, 4]}
        - {type: cylinder, radius: bore / 2, height: 4, material: {color: {param: paint}}}
        - {type: sphere, radius: 2, translate: [6, 6, 0]}
        - {type: sphere, radius: 20, hidden: true}
        - {type: sphere, radius: 20, hidden: lid}
        - {type: sphere, radius: 20, hidden: {keys: [[0, true], [9, false]]}}
    - type: group
      name: group
      translate: [150, 60, 0]
      children:
        - {type: box, size: 8, material: ice}
        - {type: sphere, radius: 3, material: {preset: water}}
    - {type: offset, name: offset, distance: 2, children: [{type: box, size: 4}], translate: [0, 90, 0]}
    - {type: shell, name: shell, thickness: wall, children: [{type: box, size: 10}], translate: [30, 90, 0]}
    - {type: twist, name: twist, rate: 9, children: [{type: box, size: [12, 2, 12]}], translate: [60, 90, 0]}
    - {type: bend, name: bend, radius: 6, children: [{type: box, size: [20, 2, 2]}], translate: [90, 90, 0]}
    - type: roughen
      name: roughen
      amplitude: 0.5
      wavelength: 3
      seed: 7
      octaves: 2
      children: [{type: sphere, radius: 5}]
      translate: [120, 90, 0]
    - type: mirror
      name: mirror
      normal: [0, 1, 0]
      children: [&ball {type: sphere, radius: 1, translate: [3, 5, 0]}]
      translate: [150, 90, 0]
    - type: repeat
      name: repeat
      count: [2, 3, 1]
      spacing: [8, 5, 0]
      children: [{type: sphere, radius: 1}]
      translate: [0, 120, 0]
    - {type: radial, name: radial, count: 4, children: [*ball], translate: [30, 120, 0]}
    - type: hull
      name: hull
      children: [*ball, {<<: *ball, translate: [-3, -5, 0]}]
      translate: [60, 120, 0]
    - type: extrude
      name: flat shapes
      height: 4
      translate: [90, 120, 0]
      children:
        - type: difference
          children:
            - {type: rectangle, size: [16, 10], round: 3}
            - {type: circle, radius: 2, translate: [-4, 0]}
            - {type: circle, radius: 3, sides: 4, translate: [4, 0]}
    - type: extrude
      name: polygon
      height: 2
      translate: [120, 120, 0]
      children:
        - type: polygon
          points: [[0, 0], [10, 0], [10, 4], [4, 4], [4, 10], [0, 10]]
          holes: [[[6, 1], [9, 1], [9, 3], [6, 3]]]
          round: 0.8
    - type: extrude
      name: text
      height: 2
      translate: [150, 120, 0]
      children:
        - {type: text, text: {param: word}, size: 8}
        - {type: text, text: Ж, size: 3, align: left, font: Source Sans Pro Bold, translate: [3, 0]}
        - {type: text, text: H, size: 3, align: right, translate: [-3, 0]}
    - type: extrude
      name: twisted extrusion
      height: 10
      twist: 90
      children: [{type: rectangle, size: [12, 2]}]
      translate: [0, 150, 0]
    - type: extrude
      name: tapered extrusion
      height: 10
      taper: [0.5, 1]
      children: [{type: rectangle, size: 8}]
      translate: [30, 150, 0]
    - type: revolve
      name: revolve
      angle: 90
      children: [{type: circle, radius: 1, translate: [6, 3]}]
      translate: [60, 150, 0]
    - type: revolve
      name: faceted revolve
      sides: 4
      children: [{type: rectangle, size: 2, translate: [7, 0]}]
      translate: [90, 150, 0]
    - type: sweep
      name: sweep
      path: &square [[-6, -6, 0], [6, -6, 0], [6, 6, 0], [-6, 6, 0]]
      children: [{type: circle, radius: 0.5}]
      translate: [120, 150, 0]
    - type: sweep
      name: smooth closed sweep
      path: *square
      smooth: true
      closed: true
      children: [{type: circle, radius: 0.5}]
      translate: [150, 150, 0]
    - {type: use, name: part, part: peg, with: {d: bore, tag: {text: b}}, translate: [0, 180, 0]}
    - {type: use, name: file, file: library.yaml, with: {r: 3}, translate: [30, 180, 0]}
    - {type: use, name: part of a file, file: library.yaml, part: rod, with: {tall: double}, translate: [60, 180, 0]}
    - {type: box, name: transform, size: 2, scale: [6, 2, 1], rotate: [90, 0, 90], translate: [90, 180, 0]}
    - type: box
      name: matrix
      size: 4
      matrix: [[1, 0, 2, 120], [0, 1, 0, 180], [0, 0, 1, 0], [0, 0, 0, 1]]
    - type: box
      name: moving
      size: {keys: [[0, 2], [2, [10, 2, 2]]]}
      scale: 1
      rotate: {keys: [[0, 0], [2, 180]], ease: linear}
      material: {color: {keys: [[0, black], [2, white]]}}
      translate: [150, {keys: [[0, 180], [9, 180]]}, lift]
    - type: intersection
      name: round intersection
      blend: 3
      translate: [0, 210, 0]
      children:
        - {type: box, size: 12}
        - {type: plane}
    - type: difference
      name: chamfered difference
      blend: 3
      joint: chamfer
      translate: [30, 210, 0]
      children:
        - {type: box, size: 12}
        - {type: plane, normal: [0, 0, -1]}
camera: {position: [75, -130, 260], target: [75, 80, 0], up: [0, 0, 1], fov: 40 + t, aperture: 0.1}
lights:
  - {type: directional, direction: [1, 1, -2], color: white, intensity: 0.5, softness: 2}
  - {type: point, position: [75, 75, 100], radius: 5, reach: 100, shadow: false}
  - {type: sun, date: 2026-06-21, time: "14:30", latitude: 51.5, longitude: 0, utc_offset: 1, softness: 1}
  - {type: sun, date: 100, time: 9 + t, latitude: -30, intensity: 0.1}
environment: {file: tiles.png, rotate: 30, intensity: 0.5, background: "#000080"}
animation: {duration: 2, fps: 12}
render: {size: [48, 32], quality: standard, samples: 2, bounces: 3, exposure: 1, tone: linear, ground: false, floor: -9}
