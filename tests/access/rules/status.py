PUBLIC = {"healthz"}
