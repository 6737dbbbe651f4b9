"""What people add to a delivery: corrections, samples and sign-offs."""
