"""Contouring: from a distance field to a closed triangle mesh, within a tolerance.

The method follows Cubical Marching Squares (Ho, Wu, Chen, Chuang and Ouhyoung, 2005), on an octree
that is refined wherever the mesh strays from the SDF. The surface *crosses* the octree's edges,
any number of times each. *Arcs* join the crossings within each face, and close into loops round
each cell. A loop becomes a *patch*: a fan of triangles from a point within the cell. Sharp edges
and corners are kept, since arcs bend, and fans meet, where the tangent planes do.

Neighbouring cells share their arcs, so the mesh is closed and manifold. Each patch stays within its
own cell, so no two triangles cross.

Where the surface is smooth and clear of any other, cells stay large, and their patches only start
a *sheet*, whose triangles are split until they are true. If a sheet folds or loses the surface, the
cells there get true patches instead.

    sampling    the SDF, its gradient, and its sign where its value is noise
    crossings   where line segments pass through the surface
    octree      the cells, and the crossings on their edges
    arcs        which crossings are joined, and where each arc bends
    patches     the loops, their fans, and how far those stray
    witnesses   points of the true surface that the mesh must come near
    refinement  which cells are split, and which are smooth
    mesh        the patches as triangles
    sheets      the smooth stretches, meshed anew
    folds       whether a sheet's triangles cross where one leans over
    simplify    fewer triangles within the same tolerance
    cpu         running the kernels of sheets and simplify
    mesher      the whole job
"""
