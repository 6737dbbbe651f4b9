"""Reading newspapers: small, worn type in both directions, between rules."""
