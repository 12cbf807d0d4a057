from tests.access.roles import ADMIN, STAFF

PUBLIC = {"sign-in", "sign-out", "sign-in-code", "forgotten-password", "reset-password"}
PAGES = [(STAFF, "change-password second-step idle unlock"), (ADMIN, "help-user:user")]
