"""Results into files, pipes and terminals."""
