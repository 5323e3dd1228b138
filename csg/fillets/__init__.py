"""Rolling-ball fillets and chamfers, on the edges of a tessellation. It knows no node.

A ball rolls along an edge, touching the two faces that meet there. It is outside the solid at an
inner edge, and within it at an outer one. The *piece* that is added or cut lies between the ball
and those faces (Rossignac and Requicha, *Offsetting operations in solid modelling*, 1986).

    marks     each triangle's face, kept through booleans
    known     the true surfaces of those faces
    boundary  a mesh's smooth faces, and the sharp edges between them
    choosing  which edges are wanted, and in what order
    stations  the ball at one place, and the tracks that it leaves
    rolling   its stations along the edges
    turns     how it gets past an edge of the other kind
    brinks    how it rolls on where a face falls away
    corners   where it settles among three faces
    fitting   whether it has room
    spans     the true surfaces that it leaves
    pieces    the pieces as meshes
    rings     fillets round an axis, which are stitched in with no boolean
    sdfs      the pieces as SDFs
    rounds    the whole job
"""
