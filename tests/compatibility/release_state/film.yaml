model: {type: box, size: [20, 10, 8], translate: [8 * t, 0, 0], material: {color: red}}
camera: {position: [0, -80, 30], target: [0, 0, 0]}
render: {size: [16, 12], quality: draft}
animation: {duration: 1, fps: 4}
