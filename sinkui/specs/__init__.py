"""What the features' specs share: the solver's controls, uploaded tables, links and code."""
