"""A whole plant: jobs whose operations cross several machines."""
