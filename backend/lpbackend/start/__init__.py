"""The methods that hand the simplex its first basis."""
