from django.apps import AppConfig


class PromptsConfig(AppConfig):
    name = "prompts"

    def ready(self) -> None:
        from alerts.signals import alert_changed, fall_heard
        from prompts import holding

        fall_heard.connect(holding.hold_to_ask)
        alert_changed.connect(holding.follow_alert)
