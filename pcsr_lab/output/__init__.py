"""What is made from the record of a fit: fit.json, the summary, report, plot and exports."""
