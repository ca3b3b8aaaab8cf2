from lpbackend.verify.certificate cimport SUM_ROUND_OFF, is_below, largest_size
from lpbackend.core.types cimport Codes, Flag, Reals
