"""The first problems of the campaign whose trees reach conflicts, symmetry and components."""

import pytest

from tests.trust import tree_campaign


@pytest.mark.parametrize("seed", range(6))
def test_trees_agree_with_highs_and_enumeration(seed):
    tree_campaign.check(seed)
