# A hexagon bolt and its nut, with a right-hand metric thread. The defaults are M12 x 1.75.
# The bolt prints on its head.
#   hewn export bolt.yaml -o bolt.stl --set fitted=0
version: 1
params:
  diameter: {value: 12, min: 6, max: 30, note: Over the thread's crests}
  pitch: {value: 1.75, min: 1, max: 3.5, note: From one crest to the next}
  length: {value: 34, min: 25, max: 80, note: Under the head}
  play: {value: 0.2, min: 0, max: 0.5, note: How much larger the nut's thread is in radius}
  fitted: {value: 1, min: 0, max: 1, step: 1, note: 0 lays the nut beside the bolt}
  turns: {value: 5, min: 0, max: 12, note: How far the fitted nut stands from the head}
  head: 0.65 * diameter
  nut: 0.85 * diameter
materials:
  steel: {preset: metal, color: "#dfe5ec", reflect: 0.85}
  brass: {preset: metal, color: "#ffd076", reflect: 0.85}
parts:
  hexagon:
    note: One and a half diameters across its flats, with its corners turned off at 30 degrees
    params: {tall: 8}
    model:
      type: intersection
      children:
        - {type: cylinder, sides: 6, radius: 0.75 * diameter / cos(30), height: tall}
        - type: cone
          radius: 0.72 * diameter + (tall + 1) / tan(30)
          top_radius: 0.72 * diameter - 1 / tan(30)
          height: tall + 2
        - type: cone
          radius: 0.72 * diameter - 1 / tan(30)
          top_radius: 0.72 * diameter + (tall + 1) / tan(30)
          height: tall + 2
  bolt:
    note: Its head is below Z = 0
    model:
      type: union
      children:
        - {type: use, part: hexagon, name: head, with: {tall: head}, translate: [0, 0, -head / 2]}
        - type: intersection
          name: shank
          children:
            - {type: thread, diameter: diameter, pitch: pitch, height: 2 * length + 2}
            - type: cone
              name: lead-in
              radius: diameter / 2 - 0.7 * pitch + length + 1
              top_radius: diameter / 2 - 0.7 * pitch
              height: length + 1
              translate: [0, 0, (length - 1) / 2]
  nut:
    note: It stands on Z = 0
    model:
      type: difference
      children:
        - {type: use, part: hexagon, with: {tall: nut}, translate: [0, 0, nut / 2]}
        - {type: thread, diameter: diameter, pitch: pitch, height: 2 * nut + 2, clearance: play}
        - type: mirror
          name: lead-ins
          normal: [0, 0, 1]
          translate: [0, 0, nut / 2]
          children:
            - {type: cone, radius: diameter + 2 * play, height: diameter + 2 * play, translate: [0, 0, -nut / 2]}
model:
  type: group
  translate: [0, 0, head]
  children:
    - {type: use, part: bolt, name: bolt, material: steel}
    - type: use
      part: nut
      name: nut
      material: brass
      rotate: [0, 0, 360 * turns if fitted else 0]
      translate: [0 if fitted else 2 * diameter, 0, turns * pitch if fitted else -head]
