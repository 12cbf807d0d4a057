"""Falls that are posted while a site with a year of data does its heaviest work."""
