"""The methods themselves, and what they share."""
