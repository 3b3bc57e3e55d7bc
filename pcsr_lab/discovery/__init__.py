"""Many samples, with one equation for all."""
