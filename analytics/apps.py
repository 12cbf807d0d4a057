from django.apps import AppConfig


class AnalyticsConfig(AppConfig):
    name = "analytics"

    def ready(self) -> None:
        from analytics import recounts
        from devices.wear import wear_changed
        from residents.schedule import schedule_changed

        wear_changed.connect(recounts.follow_wear_change)
        schedule_changed.connect(recounts.follow_schedule_change)
