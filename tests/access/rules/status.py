# The metrics have a token of their own: see tests/carecenter/test_status.py.
PUBLIC = {"healthz", "metrics"}
