"""What every sweep of a factor shares: its trials, the criteria that judge them, and the curves between them."""
