"""The path tracer. It follows Pharr, Jakob and Humphreys, "Physically Based Rendering".

scene                      the arrays that every step reads
sampler                    Sobol points, by pixel, sample and dimension
paths, film                the queues in which paths wait, and the sums that they add to
traversal                  marching rays that go their own ways
interaction                the surface where they end
microfacet, bsdf           the GGX distribution, and how a surface scatters light
cones, boxes, sky, lights  three kinds of light, and sampling all of them as one
floor                      the unseen floor that catches a shadow
integrator, kernel         one bounce of a packet of paths, and the loop over bounces and pixels
"""

from sdf.kernels.photo.kernel import cast_expose, expose

__all__ = ["cast_expose", "expose"]
