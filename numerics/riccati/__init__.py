"""The optimal regulator, and how it moves with the model."""
