"""Many samples, with a fit for each."""
