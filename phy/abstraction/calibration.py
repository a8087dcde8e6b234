"""Every figure of the abstraction that does not follow from theory, with where it comes from.

The weights of the networks are in coded/correction.json, which `make calibrate` fits to the modems
on links that no accuracy figure uses. The figures here are held fixed in that fit, so run it after
changing one. Grid steps and guards against division by zero stay beside their tables.
"""

from typing import NamedTuple

# Fitted, with no network, to the signal levels at which the modems lose 10 % and 1 % of the packets
# on 500 static forward links among one to four adjacent DME stations.
ORDER = 0.15  # ρ of Gallager's function
PULSE_DB = -0.44  # a pulse's steady amplitude in a cell harms as Gaussian noise this much stronger
HOLE_DB = 0.31  # the same for the hole that a blanker cuts in the signal
FEET_DB = -0.89  # and for the feet of the pulse that it leaves
GRAZE_DB = -0.73  # added to both where a pulse only now and then reaches the threshold
CUT_RISE = 0.61  # how far making good the lost gain raises them, as a power of that gain
VARIANCE_SCALE = 1.16  # pulses harm unequally, by when they arrive
BLANKED_VARIANCE_SCALE = 1.39  # the same for what a blanker leaves
COLLISION_US = 6.99  # pulses this close on one channel are weighted wrongly, and harm twice

# Fitted likewise on 120 static reverse links.
TILE_PULSE_DB = -2.05  # PULSE_DB for the short packets of the reverse link
TILE_BLANKED_DB = -0.21  # added to HOLE_DB and FEET_DB for the same
TILE_SCALE = 0.94  # on the harm of each pulse
TILE_SPAN_QPSK = 0.26  # the part of a tile over which its interleaver spreads one decoding decision
TILE_SPAN_16QAM = 0.38
TILE_SPAN_64QAM = 0.54


class SpanFit(NamedTuple):
    """The constants of `coded/span_fading.py`."""

    error_gain: float  # on the estimate's error, which harms less than white noise does
    dispersion_variance: float  # from span to span, over the square of its mean
    power_exponent: float  # on G, since the worst window decides and not a fixed one
    power_gain: float  # on G, since the spans of a tile fade together


# Fitted, with no network, to the PER of 90 reverse links without pulses, in the default profiles.
SPAN_FADING = SpanFit(0.84, 2.58, 1.09, 1.09)


class SlowFit(NamedTuple):
    """The constants of `coded/bursts.py` for one kind of source and one direction."""

    gain: float  # on its power
    faded_gain: float  # the same under fading, where it hits pilots too
    extra_symbols: float  # by which its hits last longer than it does
    span_scale: float = 0.0  # on the TILE_SPANs
    variance_scale: float = 0.0  # on what the number of pulses in a Link 16 message adds


# Fitted on the 240 calibration links of each kind in benchmarks/emitter_links.py.
SLOW = {
    ("burst", "forward"): SlowFit(1.2, 1.22, 0.65),
    ("burst", "reverse"): SlowFit(1.0, 0.87, 0.8, 1.12),
    ("link16", "forward"): SlowFit(1.4, 2.0, 0.97, variance_scale=2.62),
    ("link16", "reverse"): SlowFit(1.49, 2.38, 1.11, 0.94, 0.67),
}
BURST_BER = 0.1  # the share of wrong bits in a packet that a burst destroys

# Set by hand.
PULSE_HARM_SPREAD = 1.5  # the mean square of one pulse's harm over its squared mean
FADING_MEAN_PER_SIGMA = 12.0  # of the gamma variable that stands for fading in a long block
GRAZE_WIDTH_DB = 4.0  # how far from the threshold GRAZE_DB has fallen to 1/e
USUAL_CUT_S = 7e-6  # how long a blanker is shut for one pulse
MOST_SHUT = 4.0  # the mean number of cuts over one sample, up to which CUT_RISE holds
NEEDS_WEIGHTING = 0.3  # of the steady noise; a weaker pulse harms alike with and without it
TILE_DEFICIT_STEP, TILE_DEFICIT_STEPS = 0.0125, 56  # a span whose jumps add up to more is lost
TILE_STARTS = 3  # places in a symbol at which a packet of SS is taken to begin; a tile has one
DECISION_BITS = 35  # coded bits, five constraint lengths; interleaved, they cover a TILE_SPAN
DEAD_UNDER_DB = 4.0  # under a curve's first point, every packet is lost and every other bit
WEAK_SUBCARRIER = (
    0.25  # of the strongest; under this, its pilots and its deficit are looked at apart
)
KNOWN_WEAK = 0.5  # of a link's SINR; a subcarrier with less is not taken to be as clean as the rest
SOFT_BIT_SCALES = (1.0, 0.7, 0.5, 0.35, 0.24, 0.16)  # the s tried for a mismatched decoder

# Set by hand for `rough_deficit`, which only ranks allocations. Pulses come unevenly, so they cost
# as much as if there were this many times more of them.
PULSES_HARM = {"forward": 1.4, "reverse": 3.0}
MISSED_HARM = 2.0  # added for those that the receiver does not weight down
SLOW_HARM = 5.0  # a further factor for bursts and Link 16

# Set by hand for the networks of correction.json.
LEVER_REACH = {  # the most by which each is changed, as a part of itself; for z, in its own units
    "steady deficit": 0.2,
    "pulses' deficit": 0.8,
    "deficit to wrong weights": 1.0,
    "deficit to self-noise": 0.7,
    "z itself": 1.5,
    "pulses' spread": 0.5,
    "other spread": 0.5,
}
BER_REACH = 3.0  # in the natural logarithm of the uncoded BER
LEAST_SPREAD = {
    "forward": 0.03,
    "reverse": 0.12,
}  # Gaussian noise's σ over the deficit that is borne
LOWEST_Z, HIGHEST_Z = -9.0, 5.0  # outside these, the model stands uncorrected
FULLY_WIDE = 0.1  # with this part of its subcarriers outside the channel, a link is wholly wide
SLIGHT_DEFICIT = 2e-3  # pulses that lose this much get half the correction

# Set by hand for the uncoded model, which is checked against exact quadrature and the modems.
SUBCARRIERS_PER_PULSE = 8  # on which a packet must survive a pulse, for it to mask a weaker one
FAINT_PER_NOISE, MOST_FAINT = 0.25, 0.3  # FAINT grows with the noise over d², up to the second

# Where a cheaper form takes over.
FAINT = 0.02  # of the noise: such pulses act as more noise, to 2 % in the BER at 1e-7
# A code works at a far higher BER, where stronger pulses still act as noise: up to this share of
# the noise, plus this share of the signal.
CODED_FAINT, CODED_HARMLESS = 0.2, 1e-3
# A long block also takes DME pulses as white noise where their power's variance from cell to cell
# is under this part of the noise's square, and the fading has at most this K factor.
WHITE_VARIANCE, WHITE_K_DB = 0.02, 15.0
TILE_HARMLESS_DB = -33.0  # under the signal; such a pulse troubles no scheme
FAR_HZ = 2.5e6  # beyond this offset a DME pulse's response keeps its shape and only grows fainter
OUTSIDE_HZ = 400e3  # beyond this one, only the near edge of the receive filter matters
UNTOUCHED_S = 0.2e-6  # with less than this cut from the mean pulse, a blanking receiver is linear
SNR_STEP_DB = 0.02  # to which links without pulses are rounded: a tenth of the model's own error
PEAK_STEP_DB = 0.1  # an estimate within this of each peak, and the above of the rest, is the truth
LEAST_RATE = 1e-12  # no model here resolves a lower error rate, so none is given

# Margins, and the range that is trusted. Set by hand on hard links of their own.
# Link adaptation takes these two deficits to be so much larger, up to MOST_MARGIN in z.
WEIGHTING_MARGIN = 0.5
BLANKING_MARGIN = 0.15
MOST_MARGIN = 1.0
JAMMED_MARGIN, MOST_JAMMED_MARGIN = 0.1, 2.5  # the same for the deficit on jammed subcarriers
CUT_MARGIN = 0.22  # in place of JAMMED_MARGIN, where a mask leaves weak subcarriers
EVEN_POWERS = 0.9  # of the strongest; under this, a wide link's weak subcarriers count as jammed
WIDE_MARGIN = 0.6  # in z, for any link that leaves the 500 kHz channel
HARMLESS_HIT = 0.03  # of the signal; sources that never hit so hard do not count for these limits
NOTABLE_DEFICIT = (
    0.04  # to pulses, over the deficit that the scheme bears; from here all of them count
)
MOST_DUTY, MOST_SOURCE_DUTY = 0.13, 0.07  # of all the pulses, and of one source's
MOST_WIDE_DUTY = 0.21  # on one subcarrier of a wide forward link; see benchmarks/accuracy_crowds.py
MOST_BLANKED_DUTY = 0.11  # of those that trip the blanker, with any gaps
LONGEST_PULSE_S = 10e-6
MOST_MISSED_DEFICIT = 0.5  # what unweighted pulses add, over the deficit that the scheme bears
RANGE_SLACK = 0.1  # of a feature's range over the calibration links, to each side
MOST_TILE_JAMMING = 4.0  # the greatest steady noise on a reverse link's subcarriers over the least
ERASED = 0.05  # of the strongest subcarrier's power
MOST_TILE_ERASED = 6  # subcarriers; with 15, the modems lost 50 times as many tiles as the model
TRUSTED_DB = 0.5  # the error in the signal level for a PER that a trusted link should stay within
Z_ERROR_IN_REVERSE, Z_ERROR_AMONG_EMITTERS = 0.1, 0.3  # about the 90th percentile, in Φ⁻¹(PER)
PER_AT_STAKE = (0.009, 0.95)  # from just under the usual target, to where the link is lost anyway
LEAST_SUBCARRIERS = 4
LEAST_PREAMBLE_HZ = 125e3  # of a reverse burst; see benchmarks/accuracy_sync.py
LEAST_ISLAND = 24  # subcarriers that lie apart from the others of a wide link
LEAST_BACKOFF_DB = 6.0
LEAST_ROWS = 4  # of a grant; with fewer, the modems' error floor is up to 30 times the model's
DOPPLER_RANGE_HZ, LONGEST_DELAY_US = (50.0, 1800.0), 25.0  # as over the calibration links
