"""No risk from the community."""

from homespread.study.forms.community_risk import CommunityForm


class NoRisk(CommunityForm):
    """Nobody is infected outside the household."""

    name = "none"
    keys = ()
    priors = ()
    has_rate = False
    varies_in_time = False


FORM = NoRisk()
