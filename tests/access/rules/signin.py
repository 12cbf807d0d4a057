PUBLIC = {"sign-in", "sign-out"}
