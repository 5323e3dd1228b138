# Every node and field that release 0.2.0 added to format version 1. Each part is one case.
version: 1
params: {thick: 4}
parts:
  one edge:
    model: {type: fillet, radius: 3, at: [[10, 0, 10]], children: [&cube {type: box, size: 20}]}
  all edges:
    model: {type: fillet, radius: 3, edges: all, joint: round, children: [*cube]}
  outer edges:
    model: {type: fillet, radius: 3, edges: outer, children: [*cube]}
  upright chamfers:
    model: {type: fillet, radius: 3, edges: upright, joint: chamfer, children: [*cube]}
  top edges:
    model: {type: fillet, radius: 3, edges: top, joint: chamfer, children: [*cube]}
  bottom edges:
    model: {type: fillet, radius: 3, edges: bottom, joint: chamfer, children: [*cube]}
  inner edges:
    model:
      type: fillet
      radius: 3
      edges: inner
      children: [*cube, {type: box, size: [10, 20, 10], translate: [15, 0, -5]}]
  flat fillet:
    model:
      type: extrude
      height: 1
      children: [{type: fillet, radius: 3, children: [&square {type: rectangle, size: 20}]}]
  minkowski:
    model: {type: minkowski, children: [*cube, {type: box, size: [2, 4, 6], translate: [5, 0, 0]}]}
  outline:
    model:
      type: extrude
      height: 1
      children: [{type: project, children: [&ball {type: sphere, radius: 10}]}]
  section:
    model: {type: extrude, height: 1, children: [{type: project, cut: 6, children: [*ball]}]}
  loft:
    model: {type: loft, heights: [0, 9], children: [*square, &small {type: rectangle, size: 10}]}
  smooth loft:
    model: {type: loft, heights: [0, 4, 9], smooth: true, children: [*small, *small, *small]}
  each:
    model:
      type: each
      count: 3
      children:
        - type: each
          count: 2
          index: row
          children: [{type: box, size: 1 + i, translate: [5 * i, 5 * row, 0]}]
  coarse thread:
    model: {type: thread, diameter: 6, height: 4}
  left thread:
    model: {type: thread, diameter: 8, pitch: 2, height: 4, hand: left, clearance: 0.2}
  drawing:
    model: {type: extrude, height: 1, children: [{type: drawing, file: plate.svg, white: paper}]}
  scaled drawing:
    model:
      type: extrude
      height: 1
      children: [{type: drawing, file: plate.svg, width: 80, white: solid}]
  layer:
    model:
      type: extrude
      height: 1
      children: [{type: drawing, file: plate.svg, layer: tab, center: false}]
  inches:
    model: {type: extrude, height: 1, children: [{type: drawing, file: tag.dxf, units: in}]}
  band:
    model:
      type: extrude
      height: 1
      children:
        - type: drawing
          units: mm
          strokes: band
          svg: <svg><path d="M0 0 H50" stroke="black" stroke-width="0.2"/></svg>
  curves:
    model:
      type: extrude
      height: 1
      children:
        - type: polygon
          points:
            - {to: [0, 0], chamfer: 2}
            - {to: [30, 0], round: 4}
            - [30, 10]
            - {to: [30, 30], through: [40, 20]}
            - {to: [0, 30], controls: [[15, 42]]}
          holes:
            - [[5, 4], [15, 4], [15, 5], {to: [5, 5], controls: [[15, 15], [5, 15]]}]
  anchors:
    model:
      type: union
      children:
        - {type: box, size: [40, 30, thick], anchor: bottom left front}
        - {type: box, size: 2, anchor: [1, 0, -1], attach: top right, translate: [-3, 0, 0]}
  face:
    model: {type: extrude, height: 1, children: [{type: text, text: H, size: 10, face: 0}]}
model:
  type: use
  part: anchors
