# An adapter from a rectangular dust port to a round hose. It prints on its flange.
#   hewn export adapter.yaml -o adapter.stl --set hose=38
version: 1
params:
  hose: {value: 32, min: 16, max: 60, note: The hose's inside diameter}
  length: {value: 60, min: 30, max: 100, note: Of the port's opening}
  width: {value: 28, min: 20, max: 60, note: Of the port's opening}
  rise: {value: 34, min: 25, max: 80, note: From the flange to the round end}
  wall: {value: 2, min: 1.2, max: 4}
  barbs: {value: 4, min: 1, max: 8, step: 1}
parts:
  duct:
    params: {grow: 0}
    model:
      type: loft
      heights: [0, rise]
      children:
        - {type: rectangle, size: [length + 2 * grow, width + 2 * grow], round: 4 + grow}
        - {type: circle, radius: hose / 2 - wall + grow}
model:
  type: difference
  material: {preset: plastic, color: "#d9573b"}
  children:
    - type: union
      children:
        - {type: use, part: duct, with: {grow: wall}}
        - type: extrude
          name: flange
          height: 3
          anchor: bottom
          children:
            - {type: rectangle, size: [length + 28, width + 12], round: 6}
        - type: each
          name: barbs
          count: barbs
          translate: [0, 0, rise]
          children:
            - type: revolve
              translate: [0, 0, 7 * i]
              children:
                - type: polygon
                  points:
                    - [0, 0]
                    - [hose / 2, 0]
                    - {to: [hose / 2 + 1.2, 1.2], round: 0.6}
                    - [hose / 2, 7]
                    - [0, 7]
    - {type: use, part: duct}
    - {type: cylinder, name: bore, radius: hose / 2 - wall, height: 80, anchor: bottom, translate: [0, 0, rise]}
    - type: mirror
      name: screw holes
      children:
        - {type: cylinder, radius: 2.2, height: 8, translate: [length / 2 + 9, 0, 0]}
