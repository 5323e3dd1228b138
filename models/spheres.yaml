# Matte, metal and glass spheres on a plane: a tour of the materials.
#   hewn render spheres.yaml -o spheres.png --quality final --set ior=1.33
version: 1
params:
  ior: {value: 1.5, min: 1, max: 2.4, note: "Of the glass. Water is 1.33 and diamond 2.4"}
  lamp: {value: 16, min: 0, max: 60, note: The key light's radius. 0 gives hard shadows}
materials:
  tiles:
    preset: matte
    color: "#e4e0da"
    reflect: 0.05
    texture: {type: checker, size: 30, color: "#c9c6c4"}
  coral: {preset: matte, color: "#f2553d"}
  ink: {preset: matte, color: "#2f6fa8"}
  chalk: {preset: matte, color: "#f5f1e8"}
  # A metal tints what it mirrors.
  gold: {preset: metal, color: "#ffcf70", reflect: 0.94, shininess: 400}
  chrome: {preset: metal, color: "#eef1f5", reflect: 0.97, shininess: 900}
  copper:
    preset: metal
    color: "#f7a583"
    reflect: 0.9
    bump: {type: noise, size: 7, height: 0.22}  # hammered
  # With `absorb`, colour deepens with thickness, and so does the colour of the shadow.
  crystal: {preset: glass, ior: ior, color: "#e6f7f5", absorb: 0.012}
  teal: {preset: glass, ior: ior, color: "#2fd0c8", absorb: 0.035}
  amber: {preset: glass, ior: ior, color: "#ffb52e", absorb: 0.06}
  ruby: {preset: glass, ior: ior, color: "#ff4d66", absorb: 0.09}
parts:
  ball:
    note: A sphere that rests on Z = 0
    params: {r: 10}
    model: {type: sphere, radius: r, translate: [0, 0, r]}
model:
  # A group keeps its children apart, so light sees where glass ends and the floor begins.
  type: group
  children:
    - {type: plane, name: floor, material: tiles, rotate: [0, 0, 32]}
    - {type: use, part: ball, name: crystal, material: crystal, with: {r: 30}, translate: [-2, -6, 0]}
    - {type: use, part: ball, name: gold, material: gold, with: {r: 27}, translate: [60, 36, 0]}
    - {type: use, part: ball, name: coral, material: coral, with: {r: 25}, translate: [-62, 36, 0]}
    - {type: use, part: ball, name: ink, material: ink, with: {r: 17}, translate: [-28, 128, 0]}
    - {type: use, part: ball, name: chrome, material: chrome, with: {r: 15}, translate: [-62, -28, 0]}
    - {type: use, part: ball, name: teal, material: teal, with: {r: 15}, translate: [50, -38, 0]}
    - {type: use, part: ball, name: copper, material: copper, with: {r: 11}, translate: [90, -4, 0]}
    - {type: use, part: ball, name: amber, material: amber, with: {r: 9}, translate: [-30, -56, 0]}
    - {type: use, part: ball, name: ruby, material: ruby, with: {r: 6}, translate: [16, -62, 0]}
    - {type: use, part: ball, name: chalk, material: chalk, with: {r: 9}, translate: [-96, 14, 0]}
camera: {position: [0, -320, 140], target: [3, -22, 27], fov: 21, aperture: 3.5}
lights:
  # The key light stands where the panorama has its window. With a `reach`, it lights a pool.
  - {type: point, position: [-175, -45, 135], color: "#ffe6c4", intensity: 1.9, reach: 210, radius: lamp}
  - {type: point, position: [110, 170, 130], color: "#8fbaff", intensity: 0.3, reach: 200, radius: 20}
# Metal and glass need something to mirror.
environment: {file: textures/studio.png, intensity: 7}
render: {bounces: 8, tone: filmic}
