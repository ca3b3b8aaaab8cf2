from lpbackend.types cimport Codes, Flag, Reals
