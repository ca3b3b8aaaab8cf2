from lpbackend.certificate cimport ROUNDING, is_below, largest_size
from lpbackend.types cimport Codes, Flag, Reals
