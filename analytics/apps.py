from django.apps import AppConfig


class AnalyticsConfig(AppConfig):
    name = "analytics"

    def ready(self) -> None:
        from alerts.signals import lead_up_changed
        from analytics import lead_up, recounts
        from analytics.log_wearers import wearers_of
        from audit.reach import follow
        from devices.models import BandLog
        from devices.wear import wear_changed
        from residents.schedule import schedule_changed

        follow(BandLog, "id", find=wearers_of)
        lead_up_changed.connect(lead_up.follow_evidence)
        wear_changed.connect(recounts.follow_wear_change)
        schedule_changed.connect(recounts.follow_schedule_change)
