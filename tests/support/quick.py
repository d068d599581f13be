"""Less of the same work on the example field, for tests that run every algorithm."""


def less_work(key):
    """A shorter way and less of each study. Not every algorithm has each of these parameters."""
    values = {"COUNT": 2, "SCENARIOS": 2, "EFFORT": "0.1"}
    if key != "routeastar":  # whose route the stations are designed on
        values["END"] = "486015,4809015 [EPSG:32613]"  # over the first hill
    return values
