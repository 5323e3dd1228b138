# A bracket that carries a shaft. It prints on its base.
version: 1
params:
  width: {value: 60, min: 50, max: 100, note: Across the base}
  depth: {value: 44, min: 42, max: 80, note: From the front of the base to the back}
  height: {value: 38, min: 30, max: 70, note: From the underside to the shaft's axis}
  wall: {value: 6, min: 4, max: 8, note: The thickness of both plates}
  bore: {value: 14, min: 4, max: 20, note: The shaft's diameter}
  screw: {value: 5, min: 3, max: 6, note: The screws' diameter}
  fillet: {value: 1.4, min: 0, max: 1.4, note: The radius of every edge}
  crown: {value: bore / 2 + 10, note: The radius round the shaft}
  lean: "acos(crown / hypot(width / 2, height - 12)) - atan2(height - 12, width / 2)"  # so that the sides meet the crown without a kink
parts:
  screw hole:
    note: It goes down from the face that it is mounted on
    model:
      type: union
      children:
        - {type: cylinder, name: hole, radius: screw / 2 + 0.25, height: 3 * wall}
        - {type: cylinder, name: recess, radius: screw, height: 4}
model:
  type: difference
  name: bracket
  material: {preset: plastic, color: "#ee7f2d"}
  children:
    - type: fillet
      name: body
      radius: fillet
      children:
        - type: extrude
          name: base
          height: wall
          anchor: bottom
          children:
            - type: fillet
              radius: 10
              around: [plan.front]
              children:
                - {type: rectangle, name: plan, size: [width, depth]}
        - type: extrude
          name: upright
          height: wall
          mount: plan.back
          attach: front
          anchor: bottom front
          rotate: [0, 180, 0]
          children:
            - {type: circle, radius: crown, translate: [0, height, 0]}
            - type: polygon
              points: [[-width / 2, 0], [width / 2, 0], [width / 2, 12], [crown * cos(lean), height + crown * sin(lean)], [-crown * cos(lean), height + crown * sin(lean)], [-width / 2, 12]]
        - {type: cylinder, name: boss, radius: bore / 2 + 5, height: 7, mount: upright.top, attach: back, anchor: bottom, translate: [0, -crown, 0]}
        - type: extrude
          name: gusset
          height: wall - 1
          mount: upright.top
          attach: front
          rotate: [0, -90, 0]
          translate: [0, wall, 0]
          children:
            - type: polygon
              points: [[0, 0], [depth - wall - 9, 0], [0, height - wall - bore / 2 - 9]]
    - {type: cylinder, name: bore, radius: bore / 2, height: 2 * depth, mount: boss.top}
    - type: mirror
      name: screw holes
      normal: [1, 0, 0]
      children:
        - {type: use, part: screw hole, mount: base.top, attach: right front, translate: [-11, 9, 0]}
        - {type: use, part: screw hole, mount: base.top, attach: right back, translate: [-11, -18, 0]}
