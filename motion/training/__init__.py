"""Private: the code behind `carecenter train` and `carecenter evaluate`. Needs the train extra."""
