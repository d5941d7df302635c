"""One module per result of the paper, with the verdicts and tolerances that they share."""
