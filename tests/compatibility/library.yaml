# Used by version1.yaml. Frozen with it.
params: {r: 1}
parts:
  rod:
    params: {tall: 2}
    model: {type: cylinder, radius: r, height: tall}
model: {type: sphere, radius: r}
