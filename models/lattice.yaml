# A lightweight crank arm: a solid rim and two bushes, with a gyroid between them.
version: 1
params:
  length: {value: 80, min: 60, max: 160, note: Between the bores}
  thickness: {value: 16, min: 8, max: 30}
  big: {value: 20, min: 8, max: 26, note: The large bore's diameter}
  small: {value: 10, min: 5, max: 14, note: The small bore's diameter}
  period: {value: 11, min: 6, max: 20, note: The size of the gyroid's cells}
  sheet: {value: 0.9, min: 0.6, max: 2, note: The thickness of the gyroid's walls}
  rim: {value: 2.4, min: 1.2, max: 4}
parts:
  plan:
    note: The arm's outline, made smaller all round by `less`
    params:
      less: 0
      a: big / 2 + 16 - less
      b: small / 2 + 10 - less
      lean: acos((a - b) / length)  # where the straight sides touch the two circles
    model:
      type: union
      children:
        - {type: circle, radius: a}
        - {type: circle, radius: b, translate: [length, 0, 0]}
        - type: polygon
          points:
            - [a * cos(lean), -a * sin(lean)]
            - [length + b * cos(lean), -b * sin(lean)]
            - [length + b * cos(lean), b * sin(lean)]
            - [a * cos(lean), a * sin(lean)]
model:
  type: difference
  name: arm
  material: {preset: plastic, color: "#4d5d73"}
  translate: [0, 0, thickness / 2]
  children:
    - type: union
      children:
        - type: extrude
          name: rim
          height: thickness
          children:
            - type: difference
              children:
                - {type: use, part: plan}
                - {type: use, part: plan, with: {less: rim}}
        - type: intersection
          name: filling
          material: {preset: plastic, color: "#f2b632"}
          children:
            - {type: gyroid, period: period, thickness: sheet}
            - type: extrude
              height: thickness - 0.8
              translate: [0, 0, -0.4]
              children:
                - {type: use, part: plan, with: {less: rim / 2}}
        - {type: cylinder, name: big bush, radius: big / 2 + 3.5, height: thickness, round: 0.6}
        - {type: cylinder, name: small bush, radius: small / 2 + 3, height: thickness, round: 0.6, translate: [length, 0, 0]}
    - {type: cylinder, name: big bore, radius: big / 2, height: 2 * thickness}
    - {type: cylinder, name: small bore, radius: small / 2, height: 2 * thickness, translate: [length, 0, 0]}
