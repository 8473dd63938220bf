"""A constant risk from the community."""

from homespread.study.forms.community_risk import CommunityForm


class ConstantRisk(CommunityForm):
    """The hazard from outside the household is the same on every day."""

    name = "constant"
    varies_in_time = False


FORM = ConstantRisk()
