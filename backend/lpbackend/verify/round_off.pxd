from lpbackend.verify.certificate cimport ROUNDING, is_below, largest_size
from lpbackend.core.types cimport Codes, Flag, Reals
