"""From a distance field to a closed triangle mesh.

The method is dual contouring (Ju, Losasso, Schaefer and Warren, 2002), with two changes: a grid
edge may cross the surface any number of times, and a cell has one vertex for each sheet of
surface in it. So walls thinner than a cell stay closed, and the mesh is manifold by construction.

    grid       the lattice, and the bricks of it that lie near the surface
    crossings  where the lattice's edges pass through the surface
    arcs       which crossings the surface joins within each face
    vertices   where each vertex goes
    contour    all of that, a batch of bricks at a time
    thin       what the lattice is too coarse for
    simplify   fewer triangles for the same shape
    crumbs     shells of about one cell
    flats      vertices put exactly on flat faces
    tips       sharp points drawn out to their ends
    extremes   the solid's tight bounds
    mesher     the whole job, and the choice of cell
"""
