# An engraved plate for a door. For one plate for each row of a table:
#   hewn batch nameplate.yaml --table nameplates.csv -o 'plates/{name}.stl'
version: 1
params:
  name: {text: Ada Lovelace}
  title: {text: Analytical Engines}
  color: {text: "#1d4e6b"}
  width: {value: 130, min: 100, max: 240, note: Make it wide enough for the name}
  letters: {value: 11, min: 6, max: 16, note: The height of the name's capitals}
  depth: {value: 0.6, min: 0.2, max: 2, note: Of the engraving}
  height: 2.2 * letters + 18
  thickness: 4
model:
  type: difference
  name: plate
  material: {preset: plastic, color: {param: color}}
  children:
    - type: fillet
      name: blank
      radius: 0.8
      joint: chamfer
      children:
        - type: extrude
          height: thickness
          translate: [0, 0, thickness / 2]
          children:
            - {type: rectangle, size: [width, height], round: 7}
    # A cutter with a material of its own colours the faces that it cuts, like paint in a groove.
    - type: extrude
      name: engraving
      material: {preset: plastic, color: "#ffd98a"}
      height: 2 * depth
      translate: [0, 0, thickness]
      children:
        - type: offset
          name: lettering
          distance: 0.018 * letters  # bolder, so that a nozzle can draw the small letters
          children:
            - {type: text, text: {param: name}, size: letters, translate: [0, 0.42 * letters, 0]}
            - {type: text, text: {param: title}, size: 0.48 * letters, translate: [0, -0.85 * letters, 0]}
        - type: shell
          name: border
          thickness: 1
          children:
            - {type: rectangle, size: [width - 6, height - 6], round: 4}
    - type: repeat
      name: screw holes
      count: [2, 1, 1]
      spacing: width - 20
      children:
        - {type: cylinder, radius: 1.8, height: 3 * thickness}
        - {type: cone, radius: 0, top_radius: 6.6, height: 6.6, translate: [0, 0, thickness]}
camera: {position: [0.35 * width, -1.15 * width, 1.45 * width], target: [0.02 * width, 0, 0], fov: 26}
