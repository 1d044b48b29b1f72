"""Side tables: those of machines and of changeovers, which serve a job list."""
