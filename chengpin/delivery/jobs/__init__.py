"""Reading a job: its options, its lists, and which scans are whose."""
