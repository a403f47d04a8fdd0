"""Numerical tools that every model shares.

From what a user passes to a `Law`, the one form of a distribution that models see:

    distribution      checks the argument, and chooses its `Law`
    scipy_forms       chooses which function of a SciPy distribution to read
    life_from         reads a user's own function of age
    description       holds that one function, and the errors that refuse it
    extent            finds the ages over which that function can be used
    panels            fits series to the cumulative hazard over those ages
    tabulation        splits the panels until they fit, and cuts the tails
    table_checks      refuses a table that describes no life, or that rounding has spoilt
    tabulated         looks values up in the finished table
    law               the `Law` itself, and those that have closed forms

From a `Law` to results:

    quadrature        integrals
    inspection_sums   sums over inspections at T, 2T, 3T, ...
    volterra          renewal equations
    search            roots and optima

Each of these words has one meaning throughout:

    break     a time at which a function is not smooth
    atom      a time that has a probability of its own
    panel     a stretch of time on which one polynomial stands for a function
    edge      an end of a panel
    node      a point of a panel at which the function is evaluated
    series    the Chebyshev coefficients of a panel's polynomial
    rough     of a panel: its series does not fit yet, so it must be split
    noise     the error that rounding leaves in a function's values, as measured
    grid      the times at which a search first evaluates a curve
    dip       a local minimum of a cost where a multiple of T meets a break or a peak
    delay     in a renewal equation, the time that one transition takes

A constant that affects only the amount of work is a rule of thumb, and its value is not critical.
"""
