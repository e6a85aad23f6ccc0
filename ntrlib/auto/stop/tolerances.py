"""The tolerances of the stop. `make test-tolerances` moves each 100 times up and down, and sees a test fail."""

# What a success means. Distances are relative to the size of each variable.
NEGLIGIBLE = 1e-12  # a share of f not worth having: in a fit to m points, 1e-6 √m standard errors
NEAR = 1e-6  # the distance left: four digits, even if a curvature is misjudged 100 times
ROUGHLY = 1e-3  # the same once nothing brings x nearer, which is about what single precision allows
AT_ZERO = 1e-9  # at a zero of f no share of f is negligible, so it is enough that this move would take f there
VANISHED = 5e-32  # eps² of its start: a loss that falls for ever has residuals below rounding

# When to look.
SLIGHT = 1e-6  # a share of f that single precision can hide, so that noise may be why a step failed

# How to measure.
PROBE = 1e3  # how far over its precision a probe bends f: three digits of curvature, and few higher terms
GRADIENT_PROBE = 1e-7  # the longest probe with jac and no noise: over a longer one, a curved valley looks stiff
LONGEST = 0.4  # the longest without jac: even at twice this, f is not called where a variable has changed its sign
SHORTEST = 1e-12  # of |x|: rounding leaves such a step four digits
RESIDUAL = 1e-2  # among many variables, the share of the gradient that the probes may leave unexplained
SAME = 1e-4  # within this distance a measured curvature is used again

# When x has run away.
LEVEL = 1e-3  # the share of f that a variable's curvature makes over its size, below which it may be on a plateau
FAR = 1e20  # times the start: no step need be that long, so an f that is negative and still falls seems unbounded
