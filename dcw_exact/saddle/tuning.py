"""Every tuned constant of the saddle route, with what it trades. They were set on benchmarks/large_accuracy.py.

Errors are estimated from the results, so a poor choice mostly costs time or a refusal. Those marked TRUSTED are the
exception: no estimate checks them, and a change needs a new sweep. The limits on size are in `dcw_exact.limits`, and
the constants of the predicted time in `cost`.
"""

# ---- The verdict (accuracy.py, law.py, transforms.py)

# TRUSTED. The estimated error of a float is under 2^-41, which is half of the promised 1e-12. No estimate is believed
# beyond 2^-44, where the rounding that both resolutions share begins.
FLOAT_BITS, MAX_BITS = 41, 44
# In log x. Beyond the first, rounding x leaves no digit of the density; beyond the second, powers of z overflow.
MAX_LOG_X, MAX_LOG_Z = 32, 150

# ---- Integrals (integrals/)

# Rules are this much deeper than the result is to be. Less gives more retries, and more gives more nodes.
SPARE_NATS = 4.0
# Each cell of a count gets this much less than the whole tolerance, which allows for about a dozen cells.
CELL_TOLERANCE_NATS = 2.5
# TRUSTED. The density in a cell is never this far above the greatest of three values of `Line.log_bound`. More
# integrates tails further than needed.
BOUND_MARGIN_NATS = 6.0
# A cell over which the bound changes by this much gets no relative window, and by twice as much no polynomial.
STEEP_NATS = 40.0
# A cell over which it changes by less than this shares the wider window of a curve. With more, fits miss their digits.
FLAT_NATS = 2.0
# The values that a fit takes for each bit, until one has been made. A cell gets a fit once as many are asked of it.
VALUES_PER_BIT = 0.45
# The sizes at which a fit is tested. At these the nested nodes interpolate almost as stably as Chebyshev's.
FIT_SIZES = 7, 9, 13, 17, 21, 25, 29, 33, 41, 49, 65, 81, 97, 129, 161, 193, 257
# Integrating the density across this many cells costs as much as a circle.
CELLS_PER_CIRCLE = 4
# The a of the circle's substitution. More resolves the ripples beside the axis sooner, and the rest later.
CIRCLE_GRADING = 4
# A circle grows dearer with the rank. With this many eigenvalues more, a tail is the cheaper way one cell further in.
RANK_PER_CELL = 64
# The hard edge's fit reaches this share of the x at which A starts to vary, with powers of √x up to this. Further out
# needs more powers, which amplify noise; nearer in, paths grow long. The second pair serves from this |p - n| on,
# where the density is so steep that each sample needs a window of its own.
EDGE_FIT, STEEP_EDGE_FIT, STEEP_EXCESS = (0.03, 13), (1e-4, 6), 16

# ---- Windows (windows/)

# The depths at which windows are built. With few of them calls share their windows; with more, rules fit the digits.
DEPTHS = 14.5, 20.5, 26.5, 33.0
FULL_NATS = DEPTHS[-1]
# TRUSTED. The finer resolution goes this much deeper. With less, the two could share an error; more costs nodes.
FINER_NATS = 2.5
# What one path for a whole window may lose against the best path at each point, (16). More gives wider windows and
# fewer digits. In narrow windows the second is allowed on top, for the jump where the best path changes its kind.
WINDOW_LOSS_NATS, JUMP_NATS = 5.0, 1.5
# The same for an integral off the positive axis. On a circle the loss peaks between the samples, and with more, large
# models miss their digits there.
OFF_AXIS_LOSS_NATS = 3.0
# Where few digits are asked for, a window may lose up to this much more. Its rules then go that much deeper.
SPENT_NATS = 10.0
# A complex model has this much to spend even for floats, since one integral cancels less than two. More gives retries.
COMPLEX_NATS = 2.0
# The widest cell in log x is √(this / degrees of freedom). Wider ones could hide a peak between their samples.
WIDEST_CELL = 36
# Windows are no narrower than 2^-this. It ends the halving where the loss never falls.
FINEST_LEVEL = 30
# The values of z across a window for which the rules are made. More cost time, and fewer miss a moving branch point.
SAMPLES = 5
# TRUSTED. How far the bound may dip between three samples of a cell, which saves a search at each point.
DIP_NATS = 400.0
# The shorter spectrum gets the tables only if that gains this much, besides half the log of the ratio of the ranks.
SWAP_NATS = 0.3
# Beyond this ratio of the ranks it was seen to gain that much only where the longer one's tables are hard. So the
# search for it, which is the dearer one, is otherwise left to a retry.
LOPSIDED = 6
# It is also left out beside a cell where it lost, unless the penalties of the first have grown to this.
MILD_NATS = 2.0
# After so many windows of the widest cells the work is taken for a curve, and cells so many levels wider are tried.
# For a single value their search and their longer rules would be wasted.
CURVE_WINDOWS, CURVE_LEVELS = 2, 2
# A retry goes this much deeper, and then takes a cell this many levels finer. Smaller steps take more retries.
RETRY_NATS, RETRY_LEVELS = 3.5, 2
# The other orientation is tried only if its path cancels by less than this much more. More spends seconds on attempts
# that cannot succeed.
HOPELESS_NATS = 7.0
# An error under this may be rounding alone. With more, a poor first value would spoil the check of a good retry.
CLOSE = 1e-10
# Singular values are dropped from a basis if they are this far below the window's depth, or are under a few roundings.
# A deeper cut keeps more columns in every product.
BASIS_NATS, BASIS_ROUNDING = 3.0, 6e-16
# Vectors this short keep their entries. A sketch starts with this many rows, and must have this many to spare.
SHORT_VECTOR, FIRST_SKETCH, SPARE_SKETCH = 24, 64, 8
# Memory against rebuilding: for the windows of a model, and for the patches of a spectrum.
WINDOW_BYTES, PATCH_BYTES = 400e6, 200e6
# So many windows are kept whatever their size. A fit that is retried goes round two wide ones and all the narrow ones
# of its cell, and would otherwise build them anew for each value.
FEWEST_WINDOWS = 2 + 2**RETRY_LEVELS

# ---- Long spectra (condensation.py)

# A spectrum is condensed if it has more distinct values than this. Below it the work on them all is bearable.
CONDENSED_FROM = 4000
# TRUSTED. A group spans at most this factor in its distance from the values that are kept, and is replaced by so many
# values. Each value then changes log φ by under 1e-17, (21). Wider groups or fewer values are quicker.
GROUP_RATIO, GROUP_ORDER = 1.25, 12
# Smaller groups are kept as they are, since whole multiplicities would be too coarse for them.
LEAST_GROUP = 100

# ---- The path (path/)

# Meshes grow no finer beyond so many degrees of freedom. At 10⁵ that loses a few nats, and saves 90% of the search.
FINEST_MESH_DEGREES = 10_000
# The mesh has steps of this many widths of the saddle, and at most the second figure. Coarser is quicker, and rougher.
MESH_STEP, MAX_MESH_STEP = 1.4, 0.15
# The mesh reaches this angle below the positive axis, and out to where g has fallen by this much. More is never used.
LOWEST_ANGLE, NEGLIGIBLE_NATS = 2.4, 55.0
# A maximum of the integrand on the real axis is followed if it stands this far above the minima beside it. Below that
# a path off the axis cancels no more.
PROMINENCE_NATS = 1.0
# The path pays this many nats for each factor e by which it is nearer to a branch point than this many of the
# integrand's own lengths. Keeping clear loses a few bits, and halves the nodes.
REPULSION, CLEARANCE = 3.5, 3.0
# A last retry pays only this, if its path then cancels less by the second figure. A smaller gain is not worth a window.
WEAK_REPULSION, HUGGING_NATS = 0.5, 1.0
# It pays this much for approaching the imaginary axis, where a table takes far more patches and nodes.
AVERSION = 1.5
# What a knee in g costs an orientation, for each factor e by which the effective rank drops. It trades cancellation
# against the length of the Abel integrals.
KNEE_NATS = 1.3
# Within this angle of the real axis Im R can be much smaller than R, and a finer mesh looks for real stretches.
SMALL_PHASE = 0.3
# An edge of the path spans at most this many widths of the integrand, and this many distances to a branch point.
# Longer edges cut corners; shorter ones waste nodes.
EDGE_WIDTHS, EDGE_CLEARANCES = 8.0, 1.5
# The envelope may be wrong by this much before an edge that it calls negligible is not. More builds needless patches.
ENVELOPE_MARGIN_NATS = 8.0
# A path is cut for good where its integrand has fallen this far. It must exceed every depth and the margin; and be
# under 72, from where the search's sums no longer see the integrand, and the path wanders.
DEAD_NATS = 60.0
# TRUSTED. Terms this far below the depth are dropped, and an Abel integral is resolved this far below its share:
# thousands of small errors must be negligible together.
DROPPED_NATS, ABEL_NATS = 4.5, 5.5
# A window past these is given up for another, since its time and memory would be out of proportion.
MAX_NODES, MAX_ABEL_POINTS = 700, 3e6

# ---- Quadrature (quadrature/)

# The cost of a mesh node is this power of the modulus. With 1, sums of floats could not tell apart paths that differ
# only far below the saddle; with much less, a short path would beat a low one.
COST_POWER = 0.5
# Each panel is probed at so many nodes, and is halved if it needs a rule of more than half as many.
PROBES, MAX_ORDER = 44, 22
# Legendre coefficients are followed this far down, well clear of rounding. The rest of their fall is extrapolated.
SEEN_NATS = 23.0
# An integrand that takes more halvings or panels than this is not analytic on the path.
MAX_HALVINGS, MAX_PANELS = 40, 400

# ---- Tables (tables/)

# The envelope's table has steps of at most this in log y, and takes this many Newton steps at each. It only guides.
MAX_ENVELOPE_STEP, NEWTON_STEPS = 0.1, 3
# TRUSTED. Both resolutions share the patches, so a contour goes down to rounding.
CONTOUR_NATS = 39.0
# A contour's mesh has steps of this many widths of its saddle, and at most the second figure.
CONTOUR_STEP, MAX_CONTOUR_STEP = 2.0, 0.25
# The directions in which a leg may leave the axis, in degrees from the steepest fall of exp(t y / 2); and their
# limits, which keep it off the branch points.
LEG_FAN, LEG_LIMITS = (-60, -45, -25, 0, 25, 45, 60), (-160, -20)
# Terms in a patch. More give wider patches, and make each value dearer.
TAYLOR_TERMS = 24
# The side of a block in log y; and of a tile, in relative widths of g. At the corner of the second kind its contour
# cancels by one nat. The first kind needs a quarter of the contours, and loses digits that only a float wants.
BLOCK_SIDE, TILE_WIDTHS = 0.4, (6.0, 3.0)
# A tile is cut into the first of these numbers of patches a side whose series cancel by less than this factor.
PATCH_CUTS, MAX_PATCH_GROWTH = (1, 2, 3, 4, 6, 8, 12), 12.0
# A tile that no one contour serves is halved up to this many times. Each halving quadruples the contours.
TILE_HALVINGS = 4
# The sizes of the midpoint rules for an Abel integral. Fewer sizes make larger batches, and waste nodes.
ABEL_SIZES = 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 19, 23, 28, 35, 44, 56, 72, 92, 120, 160, 220, 300, 420
# A skeleton has this many nodes more than r g'/g needs, which is known to this relative error. A strict one is larger
# by the last factor. Fewer nodes give more retries, and the Abel integrals grow like their square.
SPARE_NODES, SKELETON_ROUNDING, STRICT_GROWTH = 2, 3e-14, 2.0
# y₁y₂ starts at up to this angle to its ray, and turns by about the second in all. More would spiral out of reach of
# the patches. The third is added to the curvature, so that a weak one does not set the angle.
MAX_ABEL_ANGLE, MAX_ABEL_TWIST, GENTLE_CURVATURE = 0.9, 0.4, 4.0
# An Abel integrand has met a ridge if it stands this far above a Gaussian that falls by this share of its depth, or
# goes on beyond this τ. These slants are then tried; more of them cost probes.
RIDGE_NATS, LEAST_FALL, MAX_TAU, DETOUR_SLANTS = 1.0, 0.25, 12.0, (0.15, 0.4, 0.9, 1.8, 3.5)

# ---- Sums (sums/)

# TRUSTED. The sums over k are right to this many bits of their expected size, besides those that the spectra's
# conditions take. Entries far below that size still count at the hard edge. More bits cost primes.
GUARD_BITS = 100
# A sum is found modulo 2^this times its expected size. One within 2^-12 of that may have wrapped round, and is refused.
HEADROOM_BITS, WRAPPED = 88, 2.0**-12
# The centre c of (14) is a multiple of 1 / this, and at most the second. The hard edge needs it this fine.
CENTRE_GRID, MAX_CENTRE = 2**28, 2**16
# The π of a spectrum are kept if they take no more memory than this. Else each window makes them.
GRADIENT_BYTES = 250e6
