"""Every figure of the abstraction that does not follow from theory, with where it comes from.

Fitted figures minimise the error in the signal level for 10 % and 1 % PER against the modems, on
seeded random links of `benchmarks/coded_links.py` that no accuracy figure uses. `make calibrate`
fits them again. Grid steps and guards against division by zero stay beside their tables.
"""

# Fitted on 500 static forward links, the sets `calibration` and `more-calibration`.
ORDER = 0.15  # ρ of Gallager's function
PULSE_DB = -0.44  # a pulse's steady amplitude in a cell harms as Gaussian noise this much stronger
HOLE_DB = 0.31  # the same for the hole that a blanker cuts in the signal
FEET_DB = -0.89  # and for the feet of the pulse that it leaves
GRAZE_DB = -0.73  # added to both where a pulse only now and then reaches the threshold
CUT_RISE = 0.61  # how far making good the lost gain raises them, as a power of that gain
VARIANCE_SCALE = 1.16  # pulses harm unequally, by when they arrive
BLANKED_VARIANCE_SCALE = 1.39  # the same for what a blanker leaves
COLLISION_US = 6.99  # pulses this close on one channel are weighted wrongly, and harm twice

# Fitted on 120 static reverse links, the set `reverse-calibration`.
TILE_PULSE_DB = -2.05  # PULSE_DB for the short packets of the reverse link
TILE_BLANKED_DB = -0.21  # added to HOLE_DB and FEET_DB for the same
TILE_SCALE = 0.94  # on the harm of each pulse
TILE_SPAN_QPSK = 0.26  # the part of a tile over which its interleaver spreads one decoding decision
TILE_SPAN_16QAM = 0.38
TILE_SPAN_64QAM = 0.54

# Fitted on 70 reverse links under fading, the set `reverse-calibration-fading`.
FADED_TILE_ERROR_SCALE = 1.22  # one error of the channel estimate holds for a whole tile

# Set by hand, and held fixed in those fits.
PULSE_HARM_SPREAD = 1.5  # the mean square of one pulse's harm over its squared mean
FADING_SHAPE = 12.0  # fading's part of a block's loss is a gamma variable of this mean over its σ
GRAZE_WIDTH_DB = 4.0  # how far from the threshold GRAZE_DB has fallen to 1/e
USUAL_CUT_S = 7e-6  # how long a blanker is shut for one pulse
MOST_SHUT = 4.0  # the mean number of cuts over one sample, up to which CUT_RISE holds
NEEDS_WEIGHTING = 0.3  # of the steady noise; a weaker pulse harms alike with and without it
SOFT_BIT_SCALES = (1.0, 0.7, 0.5, 0.35, 0.24, 0.16)  # the s tried for a mismatched decoder

# Set by hand for the uncoded model, which is checked against exact quadrature and the modems.
SUBCARRIERS_PER_PULSE = 8  # on which a packet must survive a pulse, for it to mask a weaker one
FAINT_PER_NOISE, MOST_FAINT = 0.25, 0.3  # FAINT grows with the noise over d², up to the second

# Where a cheaper form takes over.
FAINT = 0.02  # of the noise: such pulses act as more noise, to 2 % in the BER at 1e-7
# A code works at a far higher BER, where stronger pulses still act as noise: up to this share of
# the noise, plus this share of the signal.
CODED_FAINT, CODED_HARMLESS = 0.2, 1e-3
TILE_HARMLESS_DB = -33.0  # under the signal; such a pulse troubles no scheme
FAR_HZ = 2.5e6  # beyond this offset a DME pulse's response keeps its shape and only grows fainter
OUTSIDE_HZ = 400e3  # beyond this one, only the near edge of the receive filter matters
UNTOUCHED_S = 0.2e-6  # with less than this cut from the mean pulse, a blanking receiver is linear
SNR_STEP_DB = 0.02  # to which links without pulses are rounded: a tenth of the model's own error
