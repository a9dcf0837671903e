"""Estimates of expected values, for a problem whose measurements are noisy.

    tallies      what each design's own measurements say
    regression   what its neighbours say
    tuning       the regression's parameters
    training     what it is fitted to
    tails        how it gains from noise that is far from normal
    spread       how large the noise is at each place
    model        regression and spread for every noisy output
    pooling      one estimate from a design's measurements and the model
    estimates    all this for a run, kept up to date at a bounded cost
    selection    who survives, and who goes on having an estimate
    repeats      who is measured again

An output is an objective, a constraint or the violation. docs/estimates.md has the method.
"""
