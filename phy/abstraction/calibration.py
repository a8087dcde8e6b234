"""Every fitted figure of the coded abstraction. `make calibrate` fits them again.

They were fitted to the waveform simulation on links that no accuracy figure uses.
"""

ORDER = 0.15  # of Gallager's mutual information
HIT_DB = -0.44  # a hit of steady amplitude harms as Gaussian noise this much stronger
HOLE_DB = 0.31  # the same for the hole that a blanker cuts in the signal
FEET_DB = -0.89  # and for the feet of the pulse that it leaves
GRAZE_DB = -0.73  # added to both where a pulse only now and then reaches the threshold
CUT_RISE = 0.61  # how far making good the lost gain raises them, as a power of that gain
VARIANCE_SCALE = 1.16  # pulses hit unequally hard, by when they arrive
BLANKED_VARIANCE_SCALE = 1.39  # the same for what a blanker leaves
COLLISION_US = 6.99  # pulses this close on one channel are weighted wrongly, and harm twice
TILE_HIT_DB = -2.05  # HIT_DB for the short packets of the reverse link
TILE_BLANKED_DB = -0.21  # added to HOLE_DB and FEET_DB for the same
TILE_SCALE = 0.94  # on the harm of each hit
TILE_SPAN_QPSK = 0.26  # the part of a tile over which its interleaver spreads one decoding decision
TILE_SPAN_16QAM = 0.38
TILE_SPAN_64QAM = 0.54
FADED_TILE_ERROR_SCALE = 1.22  # one error of the channel estimate holds for a whole tile
