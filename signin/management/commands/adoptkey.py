from typing import Any

from django.core.management.base import BaseCommand

from signin import keys


class Command(BaseCommand):
    help = "Go on with the current secret key, after the one that the site had is lost."

    def handle(self, *args: Any, **options: Any) -> None:
        if not keys.give_up_missing():
            self.stdout.write("No key is missing.")
            return
        self.stdout.write(
            "The site will now start with this key. Administrators must enter each notification "
            "address again, and users with two-step sign-in need a recovery code."
        )
