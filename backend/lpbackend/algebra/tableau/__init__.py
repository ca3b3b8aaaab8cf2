"""The tableau engines: B⁻¹ M held entry by entry."""
