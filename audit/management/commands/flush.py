from typing import Any

from django.core.management.commands import flush

from audit.triggers import lifted


class Command(flush.Command):
    """Django's own, which the trail's triggers would stop."""

    def handle(self, **options: Any) -> None:
        if options["interactive"]:
            # Asked here, since the database is locked while the triggers are lifted.
            answer = input("This destroys all data, and the audit trail. Type 'yes' to go on: ")
            if answer != "yes":
                self.stdout.write("Nothing was changed.")
                return
        with lifted(options["database"]):
            super().handle(**options | {"interactive": False})
