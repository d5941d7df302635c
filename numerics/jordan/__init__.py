"""The Jordan form of a closed loop."""
