"""The PHY abstraction: error rates from the levels at a receiver, with no waveform simulated.

    judgement.py           the entry: the `Performance` of `Choices`, both in result.py
    interference.py        which sources hit single resource elements, and which only add noise
    noise_limited.py       which links have nothing but white noise, so that a table serves
    pulse_response.py      what one pulse leaves in each resource element, by its time of arrival
    subcarrier_powers.py   signal, noise and pulse levels on each subcarrier
    slow_sources.py        long bursts and Link 16, which are on for whole symbols and then off
    uncoded/               the BER and PER of QAM, from the disturbance's characteristic function
    coded/                 the PER after decoding, from the mutual information of a coding block;
                           and in rough_deficit.py a quick estimate of that, for a search
    trust.py               the range in which all this was checked
    calibration.py         every figure that is fitted or set by hand

A resource element, or *cell*, is one subcarrier in one symbol. A *hit* is the interference that one
pulse leaves in one of them.
"""
