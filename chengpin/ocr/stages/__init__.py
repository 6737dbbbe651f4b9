"""What every profile is made of: the contracts of the stages, their identities and their cache."""
