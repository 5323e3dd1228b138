# A bracket that carries a shaft. It prints on its base.
version: 1
params:
  width: {value: 60, min: 50, max: 100, note: Across the base}
  depth: {value: 44, min: 42, max: 80, note: From the front of the base to the back}
  height: {value: 38, min: 30, max: 70, note: From the underside to the shaft's axis}
  wall: {value: 6, min: 4, max: 8, note: The thickness of both plates}
  bore: {value: 14, min: 4, max: 20, note: The shaft's diameter}
  screw: {value: 5, min: 3, max: 6, note: The screws' diameter}
  fillet: {value: 3, min: 0, max: 4, note: Where the pieces meet}
  crown: {value: bore / 2 + 10, note: The radius round the shaft}
  foot: width / 2 + 1  # a little proud, for the top view to trim
  lean: "acos(crown / hypot(foot, height - 10)) - atan2(height - 10, foot)"  # so that the sides meet the crown without a kink
model:
  type: difference
  name: bracket
  blend: 0.5  # breaks the edge of every hole
  joint: chamfer
  material: {preset: plastic, color: "#ee7f2d"}
  children:
    - type: union
      name: body
      blend: fillet
      children:
        - type: difference
          name: angle
          blend: 0.8
          children:
            - type: intersection
              name: blank
              blend: 0.8
              children:
                - type: extrude
                  name: front view
                  height: depth + 2
                  rotate: [90, 0, 0]
                  translate: [0, -1, 0]
                  children:
                    - {type: circle, radius: crown, translate: [0, height, 0]}
                    - type: polygon
                      points: [[-foot, 0], [foot, 0], [foot, 10], [crown * cos(lean), height + crown * sin(lean)], [-crown * cos(lean), height + crown * sin(lean)], [-foot, 10]]
                - type: extrude
                  name: top view
                  height: 4 * height
                  children:
                    - {type: rectangle, size: [width, 2 * depth], round: 10, translate: [0, depth / 2, 0]}
            # Taking this away leaves two plates, with a fillet between them.
            - {type: box, name: corner, size: 200, round: fillet, translate: [0, depth / 2 - wall - 100, wall + 100]}
        - {type: cylinder, name: boss, radius: bore / 2 + 5, height: 8, round: 1, rotate: [90, 0, 0], translate: [0, depth / 2 - wall - 3, height]}
        - type: extrude
          name: gusset
          height: wall - 1
          rotate: [90, 0, -90]
          translate: [0, depth / 2 - wall + 1, wall - 1]
          children:
            - type: polygon
              points: [[0, 0], [depth - wall - 5, 0], [5, height - wall - bore / 2 - 2], [0, height - wall - bore / 2 - 2]]
    - {type: cylinder, name: bore, radius: bore / 2, height: 2 * depth, rotate: [90, 0, 0], translate: [0, 0, height]}
    - type: mirror
      name: screw holes
      normal: [1, 0, 0]
      children:
        - type: repeat
          count: [1, 2, 1]
          spacing: depth - wall - 20
          translate: [width / 2 - 11, -wall / 2 - 1, 0]
          children:
            - {type: cylinder, name: hole, radius: screw / 2 + 0.25, height: 2 * wall + 4}
            - {type: cylinder, name: recess, radius: screw, height: 4, translate: [0, 0, wall]}
