# A hinged case that prints in one piece, lying open.
#   hewn export case.yaml -o case.3mf --set open=180
version: 1
params:
  length: {value: 64, min: 40, max: 140, note: Along the hinge}
  width: {value: 40, min: 25, max: 100}
  half: {value: 11, min: 10, max: 30, note: The height of each half}
  wall: {value: 1.8, min: 1.2, max: 3}
  play: {value: 0.35, min: 0.2, max: 0.6, note: The gap between the moving parts}
  open: {value: 115, min: 0, max: 180, note: The lid's angle. It prints at 180}
  knuckles: {value: 3, min: 2, max: 6, step: 1, note: On the base. The lid's go between them}
  r: 3  # a knuckle's radius
  gap: r + play  # from a wall to the hinge's axis
  step: (length - 16) / (2 * knuckles - 1)
parts:
  tray:
    note: The hinge is the X axis
    params: {count: 3}
    model:
      type: union
      children:
        - type: fillet
          radius: 3
          around: [walls.inside_bottom]
          anchor: top back
          translate: [0, -gap, 0]
          children:
            - type: fillet
              radius: 1.2
              joint: chamfer
              around: [tray.bottom]
              children:
                - type: shell
                  name: walls
                  thickness: wall
                  open: [tray.top]
                  children:
                    - type: extrude
                      name: tray
                      height: half
                      children:
                        - {type: rectangle, size: [length, width], round: 7}
        - type: repeat
          name: knuckles
          count: [count, 1, 1]
          spacing: 2 * step
          mount: tray.back
          attach: back
          translate: [0, 0, gap]
          children:
            - type: extrude
              height: step - play
              rotate: [0, -90, 0]
              children:
                - type: polygon
                  note: Its underside slopes at 45 degrees, so it needs no support
                  points:
                    - [-gap - 1, 0]
                    - [-r, 0]
                    - {to: [r * cos(45), -r * sin(45)], through: [0, r]}
                    - [-gap - 1, -gap - 1 - r / cos(45)]
model:
  type: group
  translate: [0, 0, half]
  children:
    - type: union
      name: base
      material: {preset: plastic, color: "#4a6fc3"}
      children:
        - {type: use, part: tray, with: {count: knuckles}}
        - {type: cylinder, name: pin, radius: 1.4, height: length - 18, rotate: [0, 90, 0]}
    - type: difference
      name: lid
      material: {preset: plastic, color: "#ecd9b0"}
      rotate: [open - 180, 0, 180]
      children:
        - {type: use, part: tray, with: {count: knuckles - 1}}
        - {type: cylinder, name: bore, radius: 1.4 + play, height: length, rotate: [0, 90, 0]}
