"""The tolerances of the solvers and of the studies, each with its reason.

Angles are in radians and lengths in ridge lengths. Forces are multipliers of F_r.
"""

# When a method has converged. Each bounds the largest residual of the optimality conditions.
NEWTON = 1e-10  # about a hundred times the rounding in a chain of thousands of rotations
NEWTON_AIM = 1e-12  # it goes on to this while it can, so that F_r too has ten digits
ADAM_CONSTRAINTS = 1e-8  # its projection meets them to second order in its last steps
ADAM_STATIONARITY = 1e-6  # a first-order method needs thousands of steps for each digit more
ADAM_HANDOVER = 1e-4  # from here Newton's method converges in a step or two

# Rounding.
ROUNDING = 1e-13  # in a gap or a force; the active set is not changed for less
ENERGY_ROUNDING = 1e-13  # relative; a merit function cannot show a smaller change
SYMMETRIC = 1e-3  # relative; what one step can make of the rounding along a neutral mode
SAME_ENERGY = 1e-7  # relative; neighbouring minima differ by 1e-5 or more

# Contact.
FORCE_FREE = 1e-11  # a contact with less force is not counted on to hold the sheet
UNLOADED = 1e-9  # a multiplier that is reported as zero: ten times NEWTON
CLOSED_GAP = 1e-9  # a gap that is reported as touching, likewise
TOUCHING = 1e-8  # a mode may not close such a gap further; it is Adam's error
CROSSING_DEPTH = 1e-7  # sectors that overlap by less only touch: ten times Adam's error
INFEASIBLE = 1e-3  # a long descent stays within this of the constraints, if they can be met

# Stability: the least curvature of F_r per unit of folding, which is 2 for one free fold.
NEUTRAL = 1e-6  # a mode that costs nothing, as a free cone's bends do that travel round its rim
UNSTABLE = -1e-5  # ten times that, so that no such mode is taken for a way down
STIFF = 1e-3  # plainly stable, so the search for the softest mode may stop early

# Events.
EVENT_BRACKET = 1e-7  # in μ; a tenth of the accuracy that `events` states
ROUGH_EVENT_BRACKET = 1e-5  # for the finer fan, which gives only the size of a shift
JUMP = 0.05  # a point that moves farther in one short step may have snapped

# The film. Lengths are in specimen radii, and energies in G t³.
FILM_DECREMENT = 1e-6  # of the energy; the step is then taken too, which leaves far less
FILM_ON_THE_WAY = 1e-4  # the same, for a shape that is only passed through
FILM_PASSING = 1e-2  # the same, for such a shape after a full step with a stable Hessian
FILM_ESTIMATE = 2e-3  # likewise on the finer mesh that shows the error
FILM_NEAR_SADDLE = 1e-3  # the same; a shifted Newton step would creep away from here
FILM_UNSTRAINED = 1e-5  # of the bending stiffness; the scale for a film that has no energy
FILM_ROUNDING = 1e-10  # of the energy; stretching magnifies the rounding of a shape
FILM_STALL = 2e-5  # of the energy; a mesh chosen for 1% has bumps of this size
FILM_NEUTRAL = 0.3  # of D/L⁴; a hundredth of a free disk's softest bending mode, about
FILM_PULL = 1e-4  # of the skin; a contact that opens by less has not let go
FILM_PRESS = 1e3  # of the skin, times the decrement's tolerance; one that closes by less has not
FILM_ERROR = 0.01  # of the energy; the mesh is refined until its estimate is less
FILM_CURVATURE_ERROR = 0.007  # of the mean curvature of layers; the plate itself errs by up to 3%
FILM_SQUEEZE_ERROR = 0.1  # the same, of the squeeze
FILM_REACTION_ERROR = 0.02  # the same, of the largest force of a support
FILM_SAME_ENERGY = 2e-3  # relative; folds that have travelled round a ring meet another mesh
FILM_EVENT_BRACKET = 1e-3  # of the amplitude; well under the shift that a mesh for 1% makes
