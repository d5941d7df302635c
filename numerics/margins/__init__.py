"""The true stability margin, with proof and witness."""
