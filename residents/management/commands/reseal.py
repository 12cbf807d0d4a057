from typing import Any

from django.core.management.base import BaseCommand, CommandError

from residents.sealing import reseal, sealed_columns


class Command(BaseCommand):
    help = "Seal every stored secret with the current secret key, so that older keys can go."

    def handle(self, *args: Any, **options: Any) -> None:
        done, lost = 0, []
        for model, field in sealed_columns():
            count, unreadable = reseal(model, field)
            done += count
            lost += [f"  {model._meta.label} {pk}" for pk in unreadable]
        self.stdout.write(f"Secrets sealed with the current key: {done}.")
        if lost:
            raise CommandError(
                "No key opens the secrets of these records, which stay as they were. Add the key "
                "that sealed them to the old keys, or have them entered again.\n" + "\n".join(lost)
            )
