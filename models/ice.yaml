# A hollow block of ice, with liquid and a bubble of air inside. It melts.
#   hewn animate ice.yaml -o ice.mp4
#
# Heat has to cross the water that has already melted, so a front slows as it goes: it has moved
# by a constant times the square root of the time. That is the solution of the Stefan problem.
version: 1
params:
  size: {value: 40, min: 36, max: 50, note: The block's edge at the start}
  rate: {value: 1.3, min: 0, max: 1.4, note: How far the outer front moves in the first second}
  front: rate * sqrt(clamp(t, 0, 8))  # it stops before the two fronts meet
  edge: size - 2 * front
  middle: edge / 2 - 1  # sunk a little into the slab, which cuts it a flat base
  # The inner front is slower, as the liquid is cooler than the room.
  hollow: 0.29 * size + front / 6
  # Ice shrinks by a twelfth as it melts, and the bubble takes up the room.
  bubble: ((0.1 * size) ^ 3 + (hollow ^ 3 - (0.29 * size) ^ 3) / 12) ^ (1 / 3)
  # The puddle spreads with what has melted.
  depth: 3
  puddle: sqrt((0.62 * size) ^ 2 + (size ^ 3 - edge ^ 3) * 11 / 12 / (pi * depth))
materials:
  ice: {preset: ice, transmit: 0.965, color: "#e6f8ff", absorb: 0.02, shininess: 500, bump: {type: noise, size: 6, height: 0.1}}
  liquid: {preset: water, color: "#5cc8ff", absorb: 0.04, specular: 0}
  air: {preset: glass, ior: 1}
  water: {preset: water, color: "#e3f6ff", absorb: 0.05}
  slab: {preset: matte, color: "#2e4660", reflect: 0.1}
model:
  # Where the bodies of a group overlap, the later one fills the space. So each is simply put
  # within the one before, and light bends by the ratio of their indices as it crosses.
  type: group
  children:
    # A flat outline, grown all over, gets a rounded rim.
    - type: union
      name: puddle
      material: water
      blend: 1
      children:
        - type: offset
          distance: 0.8 * depth
          children:
            - type: extrude
              height: 0.4 * depth
              children:
                - type: polygon
                  points: [[-88, -56], [-120, -40], [-106, -4], [-85, 4], [-72, 56], [0, 91], [70, 58], [86, 10], [118, -16], [104, -66], [58, -72], [0, -90], [-52, -70]]
                  round: 84
                  scale: puddle / 100
        - {type: ellipsoid, name: drop, radii: [4.2, 3.8, 2.2], translate: [43, -35, 0]}
        - {type: ellipsoid, name: drop, radii: [2.2, 2.2, 1.5], translate: [33, -43, 0]}
        - {type: ellipsoid, name: drop, radii: [3, 3.2, 1.8], translate: [-56, 12, 0]}
    - type: roughen
      name: ice
      material: ice
      amplitude: 0.95
      wavelength: 13
      rotate: [0, 0, 17]
      translate: [0, 0, middle]
      children:
        - {type: box, name: block, size: edge, round: 3.5 + front}
    - {type: sphere, name: liquid, material: liquid, radius: hollow, translate: [0, 0, middle]}
    - {type: sphere, name: bubble, material: air, radius: bubble, translate: [1, -1, middle + hollow - bubble - 0.5]}
    - {type: plane, name: slab, material: slab}
camera: {position: [0, -180, 58], target: [0, -6, 16.5], fov: 21, aperture: 1.2}
lights:
  # Clear things show best against the light, so the main lamp lights the slab behind.
  - {type: point, position: [-2, 50, 28], color: "#a8e0ff", intensity: 34, reach: 34, radius: 5}
  - {type: directional, direction: [0.74, 0.26, -0.62], intensity: 0.5, softness: 8}
  - {type: point, position: [84, 60, 24], color: "#ff7a2e", intensity: 30, reach: 26, shadow: false}
environment: {file: textures/studio.png, intensity: 15}
animation: {duration: 8}
render: {bounces: 12, tone: filmic}
