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
  inset: wall + screw + 0.5  # from the outside to a screw's axis
parts:
  cavity:
    note: The inside in plan, less a margin, with a post left standing in each corner
    params: {margin: 0}
    model:
      type: difference
      children:
        - type: rectangle
          size: [length - 2 * (wall + margin), width - 2 * (wall + margin)]
        - type: repeat
          count: [2, 2, 1]
          spacing: [length, width, 0]
          children:
            - {type: rectangle, size: 2 * (inset + screw + 1 + margin), round: screw + 1 + margin}
  blank:
    note: The outside, standing on Z = 0, with its lower edge bevelled
    params: {tall: 10}
    model:
      type: fillet
      radius: 0.8
      joint: chamfer
      edges: bottom
      children:
        - type: extrude
          height: tall
          translate: [0, 0, tall / 2]
          children:
            - {type: rectangle, size: [length, width], round: 6}
  base:
    model:
      type: union
      children:
        - type: difference
          children:
            - {type: use, part: blank, with: {tall: height}}
            - type: extrude
              name: cavity
              height: height
              translate: [0, 0, height / 2 + wall]
              children:
                - {type: use, part: cavity}
            - type: repeat
              name: pilot holes
              count: [2, 2, 1]
              spacing: [length - 2 * inset, width - 2 * inset, 0]
              children:
                - {type: cylinder, radius: 0.42 * screw, height: 24, translate: [0, 0, height]}
            - {type: box, name: USB port, size: [10, 13, 7], round: 2, translate: [length / 2, 0, wall + 7]}
            - type: repeat
              name: side vents
              count: [floor((length - 36) / 5), 2, 1]
              spacing: [5, width, 0]
              translate: [0, 0, height / 2]
              children:
                - {type: box, size: [2, 4 * wall, height - 12], round: 1}
        - type: repeat
          name: standoffs
          count: [2, 2, 1]
          spacing: [length - 32, width - 26, 0]
          translate: [0, 0, wall + 1.5]
          children:
            - type: difference
              children:
                - {type: cone, radius: 3.4, top_radius: 2.6, height: 5}
                - {type: cylinder, radius: 1.05, height: 6}
  lid:
    note: As it prints, with its outer face on Z = 0
    model:
      type: difference
      children:
        - type: union
          children:
            - {type: use, part: blank, with: {tall: wall + 1}}
            - type: extrude
              name: lip
              height: 4
              translate: [0, 0, wall + 2]
              children:
                - type: difference
                  children:
                    - {type: use, part: cavity, with: {margin: play}}
                    - {type: use, part: cavity, with: {margin: play + 1.2}}
        - type: repeat
          name: countersunk holes
          count: [2, 2, 1]
          spacing: [length - 2 * inset, width - 2 * inset, 0]
          children:
            - {type: cylinder, radius: screw / 2 + 0.2, height: 20}
            - {type: cone, radius: 2 * screw, height: 2 * screw}
        - type: radial
          name: grille
          count: floor(width / 4.6)
          children:
            - type: box
              size: [width / 5, 2.4, 20]
              round: 1.2
              rotate: [0, 0, 28]
              translate: [width / 5, 0, 0]
model:
  type: group
  children:
    - {type: use, part: base, name: base, material: {preset: plastic, color: "#2f7fa8"}}
    - type: use
      part: lid
      name: lid
      material: {preset: plastic, color: "#f3b73f"}
      rotate: [0 if printing else 180, 0, 0]
      translate: [0, width + 6 if printing else lift / 3, 0 if printing else height + wall + 1 + lift]
