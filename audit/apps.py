from collections.abc import Iterable
from uuid import UUID

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


class AuditConfig(AppConfig):
    name = "audit"

    def ready(self) -> None:
        from audit import reach, triggers
        from residents.models import Administration, MedicationOrder, Wearer

        def through_orders(rows: set[tuple[UUID]]) -> Iterable[UUID]:
            orders = MedicationOrder.objects.filter(pk__in=[order_id for (order_id,) in rows])
            return orders.values_list("wearer", flat=True)

        post_migrate.connect(triggers.install, self)
        reach.follow(Wearer, "id")
        reach.follow(Administration, "order_id", find=through_orders)
        for model in apps.get_models():
            for field in model._meta.fields:
                if field.related_model is Wearer:
                    reach.follow(model, field.attname)
