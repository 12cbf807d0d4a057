from importlib import import_module

from django.apps import AppConfig


class CareCenterConfig(AppConfig):
    name = "carecenter"

    def ready(self) -> None:
        # Not in __init__.py as is usual, because `carecenter analyze` must start without Celery.
        import_module("carecenter.celery")
        import_module("carecenter.checks")
