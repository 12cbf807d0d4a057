"""The program that runs on a receiver."""
