from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in

from signin import idle


class SignInConfig(AppConfig):
    name = "signin"

    def ready(self) -> None:
        user_logged_in.connect(idle.restart)
