# A fluted, twisted vase. No wall leans far enough to need supports.
version: 1
params:
  height: {value: 140, min: 100, max: 220}
  radius: {value: 42, min: 30, max: 50, note: At the belly}
  flutes: {value: 14, min: 8, max: 24, step: 1}
  twist: {value: 110, min: -150, max: 150, note: Degrees from foot to rim}
  wall: {value: 1.6, min: 0.8, max: 4, note: At its thinnest}
parts:
  form:
    note: The vase's smooth outline, made smaller all over by `less`
    params: {less: 0}
    model:
      type: union
      blend: 0.6 * radius
      children:
        - type: offset
          distance: -less
          children:
            - {type: ellipsoid, name: belly, radii: [radius, radius, 0.42 * height], translate: [0, 0, 0.33 * height]}
        - type: offset
          distance: -less
          children:
            - type: cone
              name: neck
              radius: 0.2 * radius
              top_radius: 0.75 * radius
              height: 0.7 * height
              translate: [0, 0, 0.8 * height]
model:
  type: intersection
  name: vase
  material: {preset: plastic, color: "#1f9e9a", reflect: 0.06}
  blend: 0.5
  children:
    - type: difference
      children:
        - type: union
          blend: 1.5
          children:
            - {type: use, part: form, name: core, with: {less: 5}}
            # Twisted fins, trimmed to the outline, stand on the core as ribs.
            - type: intersection
              name: ribs
              blend: 2
              children:
                - {type: use, part: form}
                - type: twist
                  rate: twist / height
                  children:
                    - type: radial
                      count: flutes
                      children:
                        - {type: box, size: [1.2 * radius, 4, height + 10], translate: [0.6 * radius, 0, height / 2]}
        - type: intersection
          name: inside
          children:
            - {type: use, part: form, with: {less: 5 + wall}}
            - {type: plane, name: floor, normal: [0, 0, -1], offset: -2 * wall}
    - {type: box, name: foot to rim, size: [4 * radius, 4 * radius, height], translate: [0, 0, height / 2]}
camera: {position: [0, -2.9 * height, 1.45 * height], target: [0, 0, 0.48 * height], fov: 24}
