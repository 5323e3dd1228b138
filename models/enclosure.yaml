# A box for a circuit board, with a screwed lid. Neither piece needs supports.
#   hewn export enclosure.yaml -o enclosure.3mf --set printing=1
version: 1
params:
  length: {value: 80, min: 50, max: 160, note: Outside}
  width: {value: 56, min: 40, max: 120, note: Outside}
  height: {value: 24, min: 18, max: 60, note: Without the lid}
  wall: {value: 2, min: 1.2, max: 3}
  screw: {value: 3, min: 2, max: 3.5, note: The diameter of the lid's self-tapping screws}
  play: {value: 0.25, min: 0.05, max: 0.6, note: The gap round the lid's lip}
  lift: {value: 26, min: 0, max: 60, note: How far the lid is raised. At 0 the box is shut}
  printing: {value: 0, min: 0, max: 1, step: 1, note: 1 lays the lid on its back beside the box}
  corner: wall + screw + 1  # The radius of the corners. Each has a screw at its centre
  post: corner - wall / 2  # The radius of a screw's post
parts:
  plan:
    model: {type: rectangle, name: plan, size: [length, width], round: corner}
  blank:
    note: The outside, with its lower edge bevelled
    params: {tall: 10}
    model:
      type: fillet
      radius: 0.8
      joint: chamfer
      around: [blank.bottom]
      children:
        - {type: extrude, name: blank, height: tall, children: [{type: use, part: plan}]}
  base:
    model:
      type: difference
      children:
        - type: union
          children:
            - type: shell
              name: walls
              thickness: wall
              open: [box.top]
              anchor: bottom
              children:
                - {type: use, part: blank, name: box, with: {tall: height}}
            - type: mirror
              normal: [1, 0, 0]
              children:
                - type: mirror
                  normal: [0, 1, 0]
                  children:
                    - {type: cylinder, name: post, radius: post, height: height - wall / 2, mount: box.top, attach: right back, anchor: top, translate: [-corner, -corner, 0]}
                    - {type: cone, name: standoff, radius: 3.4, top_radius: 2.6, height: 4, mount: walls.inside_bottom, attach: right back, anchor: bottom, translate: [-14, -11, 0]}
        - {type: cylinder, name: pilot hole, radius: 0.42 * screw, height: 24, mount: post.top}
        - {type: cylinder, name: board screw, radius: 1.05, height: 8, mount: standoff.top}
        - {type: box, name: USB port, size: [13, 7, 4 * wall], round: 2, mount: box.right, attach: front, translate: [0, 9, 0]}
        - type: mirror
          name: side vents
          normal: [0, 1, 0]
          children:
            - type: repeat
              count: [floor((length - 36) / 5), 1, 1]
              spacing: 5
              mount: box.front
              children:
                - {type: box, size: [2, height - 12, 4 * wall], round: 1}
  lid:
    note: As it prints, with its inner face on Z = 0
    model:
      type: difference
      children:
        - type: union
          children:
            - {type: use, part: blank, name: plate, with: {tall: wall + 1}, anchor: top}
            - type: extrude
              name: lip
              height: 3
              mount: plate.top
              anchor: bottom
              children:
                - type: shell
                  thickness: 1.2
                  children:
                    - {type: offset, distance: -wall - play, children: [{type: use, part: plan}]}
        - type: mirror
          normal: [1, 0, 0]
          children:
            - type: mirror
              normal: [0, 1, 0]
              children:
                - {type: cylinder, name: room, radius: post + play, height: 4, mount: plate.top, attach: right back, anchor: bottom, translate: [-corner, -corner, 0]}
                - {type: cone, name: countersink, radius: 0, top_radius: 2 * screw, height: 2 * screw, mount: plate.bottom, attach: right back, translate: [-corner, -corner, 0]}
        - {type: cylinder, name: screw hole, radius: screw / 2 + 0.2, height: 20, mount: room.bottom}
        - type: radial
          name: grille
          count: floor(width / 4.6)
          mount: plate.top
          children:
            - type: box
              size: [width / 5, 2.4, 20]
              round: 1.2
              rotate: [0, 0, 28]
              translate: [width / 5, 0, 0]
materials:
  yellow: {preset: plastic, color: "#f3b73f"}
model:
  type: group
  children:
    - {type: use, part: base, name: base, material: {preset: plastic, color: "#2f7fa8"}}
    - {type: use, part: lid, name: lid, material: yellow, hidden: printing, mount: box.top, rotate: [180, 0, 0], translate: [0, lift / 3, lift]}
    - {type: use, part: lid, name: lid, material: yellow, hidden: not printing, attach: bottom back, anchor: bottom front, translate: [0, 6, 0]}
