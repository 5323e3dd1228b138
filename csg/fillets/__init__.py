"""Rolling-ball fillets and chamfers, on the edges of an exact form. It knows no node.

A ball rolls along an edge, touching the two faces that meet there. It is outside the solid at an
inner edge, and within it at an outer one. The *piece* that is added or cut lies between the ball
and those faces (Rossignac and Requicha, *Offsetting operations in solid modelling*, 1986).

    boundary  a mesh's smooth faces, and the sharp edges between them
    choosing  which edges are wanted, and in what order
    rolling   where the ball is, at stations along the edges and in corners
    fitting   whether it has room there
    pieces    the pieces as meshes
    SDFs    the pieces as SDFs
    rounds    the whole job
"""
