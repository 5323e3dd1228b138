# A jar with a screw lid. Neither piece needs supports.
#   hewn export jar.yaml -o jar.3mf --set printing=1
version: 1
params:
  neck: {value: 44, min: 24, max: 90, note: The diameter over the thread's crests}
  height: {value: 42, min: 25, max: 120, note: To the shoulder}
  wall: {value: 1.8, min: 1.2, max: 3}
  play: {value: 0.3, min: 0.1, max: 0.6, note: How much larger the lid's thread is in radius}
  turns: {value: 0, min: 0, max: 4, note: How far the lid is unscrewed}
  printing: {value: 1, min: 0, max: 1, step: 1, note: 0 puts the lid on the jar}
  pitch: 3
  grip: 10  # the thread's length
  rim: neck / 2 + play + wall
  mouth: neck / 2 - 0.55 * pitch - wall
parts:
  jar:
    model:
      type: difference
      children:
        - type: union
          children:
            - type: revolve
              name: body
              children:
                - type: polygon
                  points:
                    - [0, 0]
                    - {to: [rim, 0], chamfer: 1}
                    - {to: [rim, height], through: [rim + 4, height / 2]}
                    - [0, height]
            - {type: thread, diameter: neck, pitch: pitch, height: grip, anchor: bottom, attach: top}
        - type: revolve
          name: inside
          children:
            - type: polygon
              points:
                - [0, wall]
                - {to: [rim - wall, wall], round: 4}
                - {to: [rim - wall, height - 6], through: [rim + 4 - wall, height / 2]}
                - [mouth, height - 1]
                - [mouth, height + grip + 1]
                - [0, height + grip + 1]
  lid:
    note: Its open end is on Z = 0
    model:
      type: difference
      children:
        - type: fillet
          radius: 1.2
          joint: chamfer
          edges: top
          children:
            - {type: cylinder, radius: rim + 1, height: grip + 0.5 + wall, anchor: bottom}
        - type: thread
          diameter: neck
          pitch: pitch
          height: grip + 1
          clearance: play
          translate: [0, 0, grip / 2]
        - type: radial
          name: flutes
          count: floor(neck * 0.7)
          children:
            - {type: cylinder, radius: 2, height: 40, translate: [rim + 2.2, 0, 0]}
model:
  type: group
  children:
    - {type: use, part: jar, name: jar, material: {preset: plastic, color: "#3f9c8a"}}
    - type: use
      part: lid
      name: lid
      material: {preset: plastic, color: "#f0a04b"}
      rotate: [180 if printing else 0, 0, 0 if printing else 360 * turns]
      translate:
        - 2 * rim + 10 if printing else 0
        - 0
        - grip + 0.5 + wall if printing else height + turns * pitch
