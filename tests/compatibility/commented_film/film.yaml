# A film whose model has comments in every kind of place.

params:
  # How far it slides.
  reach: {value: 8, min: 0}  # mm
model:
  type: union   # both
  children:
    # The slab.

    - {type: box, size: [20, 10, 8], translate: [reach * t, 0, 0]}  # it moves
    - Type: sphere
      hidden: false  # a default
      radius:
        keys:
          - [0, 2]  # small
          - [1, 6]
      translate: [0,  # across
        0, 8]
      material: {
        # Bright.
        colour: "#ff0000"}
render: {size: [16, 12], quality: draft}
animation: {duration: 1, fps: 4}
# The end.
