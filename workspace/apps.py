from django.apps import AppConfig


class WorkspaceConfig(AppConfig):
    name = "workspace"

    def ready(self) -> None:
        from analytics.recounts import days_recounted
        from workspace.watching import check_again

        days_recounted.connect(check_again)
