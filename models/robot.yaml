# A robot meets two figures. It looks at one and then the other, waves both arms at the first,
# then rolls to the second and offers a hand.
#   hewn animate robot.yaml -o robot.mp4
#
# A joint is a node that turns about its own origin and is then moved into place: all that is
# within it follows. Parts stand on Z = 0 and face -Y, and their params are their joints' angles.
version: 1
params:
  # Where they stand. The robot's turns and its journey are worked out from these.
  first_x: {value: -88, min: -130, max: -70}
  first_y: {value: -50, min: -90, max: 0}
  second_x: {value: 88, min: 80, max: 140}
  second_y: {value: -78, min: -90, max: 0}
  to_first: atan2(first_x, -first_y)
  to_second: atan2(second_x, -second_y)
  journey: hypot(second_x, second_y) - 57  # it stops at arm's length

  # The script, as [seconds, value].
  gaze: {keys: [[0.4, 0], [1.1, to_first], [1.8, to_first], [2.7, to_second], [3.4, to_second], [4.3, to_first], [7.2, to_first], [8, to_second]], ease: smooth}
  heading: {keys: [[3.8, 0], [4.6, 0.6 * to_first], [7.4, 0.6 * to_first], [8.4, to_second]], ease: smooth}
  waving: {keys: [[4.2, 0], [4.9, 1], [6.8, 1], [7.5, 0]], ease: smooth}
  rolled: {keys: [[8.4, 0], [10, journey]], ease: smooth}
  offer: {keys: [[10, 0], [10.8, 1]], ease: smooth}
  reply: {keys: [[5, 0], [5.6, 1], [6.9, 1], [7.6, 0]], ease: smooth}
  accept: {keys: [[10.7, 0], [11.4, 1]], ease: smooth}
  wave: sin(540 * t)
materials:
  enamel: {preset: plastic, color: "#f4f1ea", reflect: 0.07, shininess: 300}
  orange: {preset: plastic, color: "#ff7a1f", reflect: 0.05, shininess: 300}
  chrome: {preset: metal, color: "#d5dbe3", reflect: 0.8, shininess: 300}
  rubber: {preset: matte, color: "#2b2f38", specular: 0.3, shininess: 20}
  screen: {preset: plastic, color: "#0e1622", reflect: 0.1, shininess: 600}
  glow: {preset: matte, color: black, emit: "#5fe9ff", glow: 2.2}
  beacon: {preset: plastic, color: "#ff3b30", emit: "#ff3b30", glow: 0.7}
  dark: {preset: plastic, color: "#2a1f22"}
  floor: {preset: matte, color: "#7fbfc6", reflect: 0.08, texture: {type: checker, size: 70, color: "#76b6bf"}}
parts:
  head:
    note: The robot's. Its origin is the top of the neck
    model:
      type: union
      translate: [0, 0, 16]
      children:
        - type: difference
          blend: 1
          children:
            - {type: box, name: skull, size: [46, 34, 32], round: 7, material: enamel}
            - type: extrude
              name: recess
              height: 4
              rotate: [90, 0, 0]
              translate: [0, -17, 0]
              children:
                - {type: rectangle, size: [35, 22], round: 6}
        - {type: box, name: screen, size: [36, 4, 23], material: screen, translate: [0, -13.8, 0]}
        - type: extrude
          name: face
          material: glow
          height: 0.6
          rotate: [90, 0, 0]
          translate: [0, -15.8, 0]
          children:
            - type: mirror
              name: eyes
              children:
                - {type: rectangle, size: [5.5, 8.5], round: 2.7, translate: [8.5, 2.5]}
            - type: difference
              name: smile
              children:
                - {type: circle, radius: 4.6, translate: [0, -2.8]}
                - {type: rectangle, size: 12, translate: [0, 2]}
        - type: mirror
          name: ears
          children:
            - {type: cylinder, radius: 8, height: 6, round: 1.5, material: orange, rotate: [0, 90, 0], translate: [23, 0, 0]}
            - {type: cylinder, radius: 4, height: 9, round: 1, material: chrome, rotate: [0, 90, 0], translate: [23, 0, 0]}
        - {type: cone, name: aerial, radius: 1.8, top_radius: 0.7, height: 12, material: chrome, translate: [0, 0, 21]}
        - {type: sphere, name: beacon, radius: 3.2, material: beacon, translate: [0, 0, 29]}
  arm:
    note: The robot's left one, hanging from its shoulder at the origin
    params: {raised: 0, forward: 0, inward: 0, elbow: 0, flap: 0}
    model:
      type: union
      rotate: [-forward, -raised, -inward]
      children:
        - {type: sphere, name: shoulder, radius: 6.2, material: orange}
        - {type: cylinder, name: upper arm, radius: 3, height: 18, material: chrome, translate: [0, 0, -9]}
        - type: union
          name: forearm
          rotate: [-elbow, -flap, 0]
          translate: [0, 0, -17]
          children:
            - {type: sphere, name: elbow, radius: 4.2, material: rubber}
            - {type: cylinder, radius: 4.8, height: 13, round: 1.8, material: enamel, translate: [0, 0, -9]}
            - type: difference
              name: hand
              material: orange
              blend: 1
              translate: [0, 0, -21]
              children:
                - {type: torus, radius: 4.8, tube: 2.2, rotate: [90, 0, 0]}
                - {type: box, size: [4, 10, 8], translate: [0, 0, -6]}
  wheel:
    note: Its axle is X
    params: {turn: 0}
    model:
      type: union
      rotate: [90, turn, 90]
      children:
        - type: difference
          name: tyre
          material: rubber
          children:
            - {type: cylinder, radius: 14, height: 9, round: 3}
            - type: radial
              count: 18
              children:
                - {type: box, size: [2.4, 1.4, 10], translate: [14, 0, 0]}
        - type: difference
          name: hub
          children:
            - {type: cylinder, radius: 9, height: 10, round: 1, material: orange}
            - type: radial
              count: 5
              children:
                - {type: cylinder, radius: 1.6, height: 12, translate: [5.8, 0, 0]}
        - {type: cylinder, name: cap, radius: 2.8, height: 12, round: 1, material: chrome}
  robot:
    params:
      look: {value: 0, note: The head's turn to its left}
      tilt: {value: 0, note: The head's lean}
      raised: {value: 20, note: Both arms' angle out from its sides}
      flap: {value: 0, note: Both forearms' angle further out}
      reach: {value: 0, note: 1 holds out the right hand}
      left_wheel: {value: 0, note: How far it has rolled}
      right_wheel: {value: 0, note: How far it has rolled}
    model:
      type: union
      children:
        - {type: cylinder, name: body, radius: 20, height: 46, round: 6, material: enamel, translate: [0, 0, 38]}
        - {type: cylinder, name: belt, radius: 20.7, height: 7, round: 1.2, material: orange, translate: [0, 0, 27]}
        - {type: cylinder, name: chassis, radius: 16, height: 12, round: 4, material: rubber, translate: [0, 0, 13]}
        - {type: sphere, name: castor, radius: 5, material: chrome, translate: [0, 11, 5]}
        - type: union
          name: dial
          rotate: [90, 0, 0]
          translate: [0, -19, 44]
          children:
            - {type: cylinder, radius: 7.5, height: 4.5, round: 1, material: chrome}
            - {type: cylinder, radius: 6, height: 5, material: screen}
            - {type: torus, radius: 3.6, tube: 0.8, material: glow, translate: [0, 0, 2.3]}
        - type: repeat
          name: neck
          count: [1, 1, 3]
          spacing: 2.6
          translate: [0, 0, 64]
          children:
            - {type: cylinder, radius: 7, height: 2.8, round: 1.2, material: rubber}
        - {type: use, part: head, rotate: [0, tilt, look], translate: [0, 0, 67]}
        - type: use
          part: arm
          name: left arm
          with: {raised: raised, flap: flap, elbow: 20}
          translate: [24, 0, 52]
        - type: use
          part: arm
          name: right arm
          with: {raised: raised * (1 - reach), flap: flap, forward: 60 * reach, inward: 20 * reach, elbow: 20 + 5 * reach}
          scale: [-1, 1, 1]
          translate: [-24, 0, 52]
        - {type: use, part: wheel, name: left wheel, with: {turn: degrees(left_wheel / 14)}, translate: [24, 0, 14]}
        - {type: use, part: wheel, name: right wheel, with: {turn: degrees(right_wheel / 14)}, translate: [-24, 0, 14]}
  sleeve:
    note: A figure's left arm, hanging from its shoulder at the origin
    params: {raised: 0, forward: 0}
    model:
      type: union
      rotate: [-forward, -raised, 0]
      children:
        - {type: capsule, radius: 3.6, height: 17, translate: [0, 0, -8.5]}
        - {type: sphere, name: mitten, radius: 3.9, material: enamel, translate: [0, 0, -22]}
  figure:
    note: Its coat has the material of the node that uses it
    params:
      look: {value: 0, note: The head's turn to its left}
      raised: {value: 24, note: The right arm's angle out from its side}
      reach: {value: 0, note: 1 holds out the left hand}
      bun: {value: 0, note: 1 ties up its hair}
      skin: {text: "#f2c29b"}
      hair: {text: "#5a3420"}
    model:
      type: union
      children:
        - type: mirror
          name: legs
          material: rubber
          children:
            - {type: cylinder, radius: 3.4, height: 18, translate: [6, 0, 11]}
            - {type: box, name: shoe, size: [8.5, 14, 6], round: 2.9, material: enamel, translate: [6, -2.5, 3]}
        - type: offset
          name: coat
          distance: 3
          children:
            - {type: cone, radius: 12.5, top_radius: 6, height: 29, translate: [0, 0, 34]}
        - type: repeat
          name: buttons
          count: [1, 1, 3]
          spacing: 7
          rotate: [-12.6, 0, 0]
          translate: [0, -12.2, 34]
          children:
            - {type: sphere, radius: 1.4, material: enamel}
        - {type: torus, name: collar, radius: 6.5, tube: 2.6, material: enamel, translate: [0, 0, 52]}
        - {type: use, part: sleeve, name: left arm, with: {raised: 24 - 10 * reach, forward: 80 * reach}, translate: [9.5, 0, 46]}
        - type: use
          part: sleeve
          name: right arm
          with: {raised: raised}
          scale: [-1, 1, 1]
          translate: [-9.5, 0, 46]
        - type: union
          name: head
          material: {preset: matte, color: {param: skin}}
          rotate: [-8, 0, look]
          translate: [0, 0, 66]
          children:
            - {type: sphere, radius: 14}
            - {type: sphere, name: nose, radius: 1.8, translate: [0, -13.7, -2]}
            - type: mirror
              name: eyes
              children:
                - {type: ellipsoid, radii: [1.5, 1.2, 2.1], material: dark, translate: [5, -12.6, 0.8]}
            - type: intersection
              name: smile
              material: dark
              children:
                - {type: torus, radius: 4.4, tube: 0.55, rotate: [102, 0, 0], translate: [0, -13, -2.4]}
                - {type: plane, offset: -4.8}
            - type: union
              name: hair
              material: {preset: plastic, color: {param: hair}, shininess: 25, reflect: 0}
              blend: 1
              children:
                - type: intersection
                  blend: 1.5
                  children:
                    - {type: sphere, radius: 15.4}
                    - {type: plane, normal: [0.15, -0.8, -1], offset: 0.5}
                - {type: sphere, name: bun, radius: 6.5, hidden: not bun, translate: [0, 5, 18]}
model:
  type: group
  children:
    - {type: plane, name: floor, material: floor, rotate: 45}
    - type: use
      part: robot
      name: robot
      with:
        look: gaze - heading
        tilt: 5 * waving * wave
        raised: 20 + 92 * waving
        flap: waving * (30 + 25 * wave)
        reach: offer
        # Turning on the spot drives the wheels opposite ways.
        left_wheel: rolled - 24 * radians(heading)
        right_wheel: rolled + 24 * radians(heading)
      rotate: [0, 0, heading]
      translate: [rolled * sin(to_second), -rolled * cos(to_second), 0]
    # Like actors, the figures turn a little towards the audience.
    - type: use
      part: figure
      name: first
      material: {preset: plastic, color: "#e8433f", shininess: 40}
      with: {look: 18, bun: 1, raised: 24 + reply * (100 + 14 * wave)}
      rotate: [0, 0, 40]
      translate: [first_x, first_y, 0]
    - type: use
      part: figure
      name: second
      material: {preset: plastic, color: "#ffc21f", shininess: 40}
      with: {look: -20 + 50 * accept, reach: accept, skin: {text: "#9c6b4a"}, hair: {text: "#221a1a"}}
      rotate: [0, 0, "mix(-55, to_second - 180, accept)"]
      translate: [second_x, second_y, 0]
camera: {position: [-20, -440, 150], target: [-1, -35, 50], fov: 21, aperture: 3}
lights:
  - {type: point, position: [-230, -220, 300], color: "#fff0dc", intensity: 1.3, reach: 420, radius: 45}
  - {type: directional, direction: [-0.8, 0.3, -0.3], color: "#cfe2ff", intensity: 0.3, shadow: false}
environment: {file: textures/studio.png, intensity: 11}
animation: {duration: 12, fps: 30}
render: {bounces: 3, tone: filmic, exposure: 1.25}
