"""From the rows of a survey to its surfaces, sections and their files."""
