from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from residents.models import User
from signin import codes, throttle


class Command(BaseCommand):
    help = "Turn off a user's two-step sign-in, and end their wait after too many tries."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> None:
        if not (user := User.objects.filter(username=username).first()):
            raise CommandError(f"Nobody has the username “{username}”.")
        codes.turn_off(user)
        throttle.forgive(username)
        self.stdout.write("They can now sign in with their password alone.")
