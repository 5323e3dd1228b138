"""Photographs: the host's side of the path tracer.

albedo, panorama  tables for materials and for the environment
packing           those tables and the lights, flattened into the array that the kernel reads
exposure          launching the kernel, pass by pass and tile by tile
film, denoising   the sums that come back, and the picture that is developed from them
"""
