from lpbackend.types cimport Flag, Reals
