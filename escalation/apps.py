from django.apps import AppConfig


class EscalationConfig(AppConfig):
    name = "escalation"

    def ready(self) -> None:
        from alerts.signals import alert_changed
        from escalation.ladder import on_alert_changed

        alert_changed.connect(on_alert_changed)
