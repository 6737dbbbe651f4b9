"""What operators can start from the Prefect UI."""
