"""Studies on the synthetic annual accounts."""

from tests.cobb_douglas.synthetic import CAPITAL

COBB_DOUGLAS = {"capital": CAPITAL, "buildings": ["buildings"]}
CES = {"nesting": ["machinery", "labour", "energy", "buildings", "materials"]}
STUDY = {"cobb_douglas": COBB_DOUGLAS}


def scaled(frame, factor, *, item=None, industry=None, since="", price_too=False):
    """The accounts with some quantities times a factor; with `price_too`, at unchanged values."""
    rows = frame["period"] >= since
    rows &= True if item is None else frame["item"] == item
    rows &= True if industry is None else frame["industry"] == industry
    frame = frame.copy()
    frame.loc[rows, "quantity"] *= factor
    frame.loc[rows, "price"] /= factor if price_too else 1
    return frame


def assert_same_tables(one, other):
    assert (one.id, one.table_names) == (other.id, other.table_names)
    for name in one.table_names:
        assert one.table_csv(name) == other.table_csv(name), name
