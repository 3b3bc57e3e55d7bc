"""Text, HTML and plots for people to read. It knows nothing of samples or fits."""
