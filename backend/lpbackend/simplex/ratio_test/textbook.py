"""The textbook ratio test: the least ratio wins, and of equal ratios the largest pivot."""

from lpbackend.simplex.ratio_test.base import RatioTestRule

RULE = RatioTestRule()
