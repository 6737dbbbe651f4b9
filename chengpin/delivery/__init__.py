"""What every line does around its own builder: load the job, keep the files made, publish and report."""
