"""Public problems that are small enough for the simulated card."""

TEN_SMALL = """afiro sc50a sc50b kb2 adlittle blend sc105 stocfor1 recipe scagr7""".split()  # noqa: SIM905
