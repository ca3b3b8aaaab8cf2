"""The basis as a linear operator. An engine is a choice of one of these."""
