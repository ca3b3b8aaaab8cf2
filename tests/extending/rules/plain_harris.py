"""A ratio test in plain Python: Harris's two passes, without bound flipping."""

import numpy as np

from lpbackend.simplex.ratio_test.base import RatioTestRule


def choose(slack, magnitude, tolerance):
    longest_step = max(np.min((slack + tolerance) / magnitude), 0.0)
    return np.argmax(np.where(slack / magnitude <= longest_step, magnitude, 0.0))


RULE = RatioTestRule(tolerance_share=0.5, choose=choose)
