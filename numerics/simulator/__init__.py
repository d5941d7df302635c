"""Long runs of X beside X*, in bounded memory."""
