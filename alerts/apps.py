from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "alerts"

    def ready(self) -> None:
        from alerts.raising import follow_wear_change
        from devices.wear import wear_changed

        wear_changed.connect(follow_wear_change)
