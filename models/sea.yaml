# A sailing boat on an endless sea. The wind raises the waves, and drives and heels the boat.
#   hewn render sea.yaml -o noon.png --set hour=12 --set wind=10
#   hewn animate sea.yaml -o sea.mp4
#
# North is +Y and east is +X. The camera keeps pace with the boat, and looks towards the evening sun.
version: 1
params:
  length: {value: 8, min: 5, max: 14, note: "Of the hull, in metres"}
  beam: {value: 2.6, min: 1.8, max: 4, note: "The hull's width, in metres"}
  mast: {value: 9, min: 6, max: 15, note: "Its height above the water, in metres"}
  day: {value: 250, min: 1, max: 365, step: 1, note: The date as a day of the year. 250 is 7 September}
  hour: {value: 17.98, min: 0, max: 24, note: Solar time}
  latitude: {value: 43, min: -90, max: 90}
  wind: {value: 6, min: 0, max: 10, note: "Its speed, in metres a second"}
  wind_from: {value: 270, min: 0, max: 360, note: The compass bearing that it blows from}

  # The boat reaches with the wind on its right. Its own wave limits it to its hull speed.
  course: wind_from - 100
  speed: min(0.45 * wind, 1.25 * sqrt(length))
  x: speed * t * sin(course)
  y: speed * t * cos(course)
  heel: min(atan(0.0006 * wind ^ 2 * length * mast / beam ^ 2), 20)
  # Waves grow as the square of the wind, and longer ones run faster.
  swell: 0.012 * wind ^ 2
  wavelength: 2 + 0.06 * wind ^ 2
  wave_speed: sqrt(9.81 * wavelength / pi)

  deck: 0.1 * length  # its height above the water
  metre: 1000
  view: max(mast, 1.1 * length)  # what the camera has to take in
  # Roughly the sine of the sun's height, to balance the lights.
  season: -23.4 * cos(360 * (day + 10) / 365)
  sun_height: sin(latitude) * sin(season) + cos(latitude) * cos(season) * cos(15 * (hour - 12))
  high: smoothstep(0.08, 0.4, sun_height)
materials:
  sea:
    preset: water
    color: "#12809a"
    transmit: 0.8
    absorb: 0.001
    shininess: 350
    bump: {type: noise, size: [0.5, 1.1, 0.5], height: 6.5 * wind}  # ripples; their height stays in mm
  # A picture is laid on from three sides, so no shape needs UVs. `color` stains it.
  paint: {preset: plastic, color: white, texture: {file: textures/planks.jpg, size: [4, 1.3, 1.3]}}
  teak: {preset: matte, color: "#e0a565", texture: {file: textures/planks.jpg, size: [3, 1, 1]}}
  varnish: {preset: plastic, color: "#a8541f", texture: {file: textures/planks.jpg, size: [3, 1.2, 1.2]}}
  canvas: {preset: matte, color: white, texture: {file: textures/sailcloth.png, size: 2.6}}
  red: {preset: matte, color: "#e0402a", texture: {file: textures/sailcloth.png, size: 2.2}}
  navy: {preset: plastic, color: "#14304f"}
  wire: {preset: matte, color: "#30302e"}
parts:
  hull:
    note: Two ellipsoids side by side overlap in a pointed lens. The bow is at +X
    params: {proud: 0}
    model:
      type: intersection
      children:
        - {type: ellipsoid, radii: [0.68 * length + proud, beam + proud, 0.2 * length + proud], translate: [-0.08 * length, beam / 2, 1.1 * deck]}
        - {type: ellipsoid, radii: [0.68 * length + proud, beam + proud, 0.2 * length + proud], translate: [-0.08 * length, -beam / 2, 1.1 * deck]}
        - {type: plane, name: transom, normal: [-1, 0, -0.3], offset: 0.45 * length + proud}
  sheer:
    note: All that is above the deck's curve, raised by `above`
    params: {above: 0}
    model: {type: cylinder, radius: 4.5 * length, height: 3 * beam, rotate: [90, 0, 0], translate: [-0.12 * length, 0, 4.5 * length + 0.85 * deck + above]}
  sail:
    note: A slice of a hollow cone, sheared so that its front edge runs up the Z axis
    params: {foot: 3, luff: 7, back: foot / 2, aside: foot * cos(30)}
    model:
      type: intersection
      children:
        - type: shell
          thickness: 0.03
          matrix: [[1, 0, back / luff, -back], [0, 1, aside / luff, -aside], [0, 0, 1, 0]]
          children:
            - {type: cone, radius: 1.1 * foot, height: 1.1 * luff, translate: [0, 0, 0.45 * luff]}
        - {type: box, size: [foot, foot, luff], translate: [-foot / 2, foot / 2, luff / 2]}
  stay:
    note: A wire from the origin up to [dx, dy, dz]
    params: {dx: 0, dy: 0, dz: 1, span: "hypot(dx, dy, dz)"}
    model:
      type: union
      material: wire
      rotate: [0, acos(dz / span), "atan2(dy, dx)"]
      children:
        - {type: cylinder, radius: 0.012, height: span, translate: [0, 0, span / 2]}
  boat:
    params:
      step: 0.12 * length  # where the mast stands
      boom: deck + 1.25
      sheet: 8 + 2 * wind  # the sails are let out as it blows harder
    model:
      type: union
      children:
        - type: difference
          name: hull
          children:
            - {type: use, part: hull, material: paint}
            - {type: use, part: sheer, name: deck, material: teak}
            - {type: box, name: cockpit, size: [0.22 * length, 0.45 * beam, deck], round: 0.1, material: varnish, translate: [-0.29 * length, 0, deck]}
        - type: difference
          name: gunwale
          material: varnish
          children:
            - type: intersection
              children:
                - {type: use, part: hull, with: {proud: 0.05}}
                - {type: use, part: sheer, with: {above: -0.1}}
            - {type: use, part: hull, with: {proud: -0.1}}
            - {type: use, part: sheer, with: {above: 0.07}}
        - type: intersection
          name: bottom paint
          material: navy
          children:
            - {type: use, part: hull, with: {proud: 0.01}}
            - {type: plane, offset: 0.22 * deck}
        - type: union
          name: cabin
          translate: [-0.02 * length, 0, deck]
          children:
            - {type: box, size: [0.28 * length, 0.52 * beam, 0.8], round: 0.1, material: varnish}
            - {type: box, name: roof, size: [0.29 * length, 0.55 * beam, 0.1], round: 0.05, material: ivory, translate: [0, 0, 0.38]}
            - type: repeat
              name: portholes
              count: [3, 1, 1]
              spacing: 0.075 * length
              translate: [0, 0, 0.14]
              children:
                - {type: cylinder, radius: 0.12, height: 0.52 * beam + 0.03, material: gold, rotate: [90, 0, 0]}
                - {type: cylinder, radius: 0.09, height: 0.52 * beam + 0.04, material: navy, rotate: [90, 0, 0]}
        - {type: cone, name: mast, radius: 0.085, top_radius: 0.045, height: mast, material: varnish, translate: [step, 0, mast / 2]}
        - {type: capsule, name: bowsprit, radius: 0.055, height: 0.24 * length, material: varnish, rotate: [0, 84, 0], translate: [0.5 * length, 0, 1.35 * deck]}
        - type: union
          name: mainsail
          rotate: [0, 0, -sheet]
          translate: [step, 0, boom]
          children:
            - {type: capsule, name: boom, radius: 0.055, height: 0.55 * length, material: varnish, rotate: [0, 90, 0], translate: [-0.275 * length, 0, -0.03]}
            - {type: use, part: sail, material: canvas, with: {foot: 0.53 * length, luff: mast - boom - 0.2}}
        - type: union
          name: jib
          # A shear leans its luff back along the forestay.
          matrix: [[1, 0, (step - 0.6 * length) / (0.88 * mast - 1.5 * deck), 0.6 * length], [0, 1, 0, 0], [0, 0, 1, 1.5 * deck]]
          children:
            - {type: use, part: stay, name: forestay, with: {dz: 0.88 * mast - 1.5 * deck}}
            - {type: use, part: sail, material: red, with: {foot: 0.42 * length, luff: 0.8 * mast - 1.5 * deck}, rotate: [0, 0, -sheet], translate: [0, 0, 0.2]}
        - type: mirror
          name: shrouds
          normal: [0, 1, 0]
          children:
            - {type: use, part: stay, with: {dx: 0.3, dy: -0.44 * beam, dz: 0.88 * mast - deck}, translate: [step - 0.3, 0.44 * beam, deck]}
        - type: union
          name: sailor
          translate: [-0.33 * length, -0.13 * beam, deck - 0.15]
          children:
            - {type: capsule, name: oilskin, radius: 0.19, height: 0.5, material: {preset: plastic, color: "#ffc21f"}, translate: [0, 0, 0.05]}
            - {type: capsule, name: arm, radius: 0.06, height: 0.45, material: {preset: plastic, color: "#ffc21f"}, rotate: [55, 0, 20], translate: [-0.05, 0.28, 0.2]}
            - {type: sphere, name: head, radius: 0.12, material: tan, translate: [0.02, 0, 0.59]}
            - {type: cone, name: hat, radius: 0.19, top_radius: 0.07, height: 0.12, material: navy, translate: [0.01, 0, 0.69]}
        - {type: capsule, name: tiller, radius: 0.03, height: 0.12 * length, material: varnish, rotate: [0, 78, 0], translate: [-0.4 * length, 0, deck + 0.02]}
        - type: extrude
          name: pennant
          height: 0.02
          material: red
          rotate: [90, 0, -80 + 12 * sin(500 * t)]
          translate: [step, 0, mast - 0.12]
          children:
            - {type: polygon, points: [[0, -0.13], [0, 0.13], [-0.9, 0]]}
  gull:
    note: It flies along +X
    params: {phase: 0}
    model:
      type: union
      material: {preset: matte, color: "#8c8a92"}
      children:
        - {type: ellipsoid, name: body, radii: [0.2, 0.05, 0.05]}
        - type: mirror
          name: wings
          normal: [0, 1, 0]
          children:
            - type: union
              rotate: [18 + 20 * sin(400 * t + phase), 0, 0]
              children:
                - {type: ellipsoid, radii: [0.08, 0.17, 0.025], translate: [0, 0.14, 0]}
                - {type: ellipsoid, radii: [0.06, 0.18, 0.018], rotate: [-30, 0, 15], translate: [-0.03, 0.4, -0.07]}
model:
  type: group
  scale: metre  # all within is drawn in metres
  children:
    # The noise moves with its node, so sliding the sea downwind makes the waves run.
    - type: roughen
      name: sea
      material: sea
      amplitude: swell
      wavelength: wavelength
      octaves: 2
      rotate: [0, 0, 270 - wind_from]
      translate: [-wave_speed * t * sin(wind_from), -wave_speed * t * cos(wind_from), 0]
      children:
        - {type: plane}
    - type: use
      part: boat
      name: boat
      rotate: [-heel + 4 * swell * sin(100 * t), 5 * swell * sin(140 * t), 90 - course]
      translate: [x, y, swell * (0.12 + 0.1 * cos(140 * t))]
    - {type: use, part: gull, rotate: [10, 0, -40], translate: [x, y - 0.85 * length, 0.78 * mast]}
    - {type: use, part: gull, with: {phase: 120}, rotate: [-12, 0, -50], translate: [x - 4, y - 0.62 * length, 0.76 * mast]}
camera:
  position: [(x + 2.7 * view) * metre, (y - view) * metre, (1.8 + swell) * metre]
  target: [x * metre, (y - 0.45 * length) * metre, 0.37 * mast * metre]
  fov: 29
lights:
  - {type: sun, date: day, time: hour, latitude: latitude, intensity: 3.2 - 1.9 * high}
  # The boat is against the light, so a photographer would fill its shadows.
  - {type: directional, direction: [-0.45, 0.85, -0.04], color: "#ffc78a", intensity: "(1.3 - high) * smoothstep(-0.1, 0.07, sun_height)", shadow: false}
environment: {sky: true}
animation: {duration: 6}
render: {bounces: 3, tone: filmic, exposure: 1.2}
