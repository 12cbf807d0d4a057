import django.db.models.deletion
from django.apps.registry import Apps
from django.db import migrations, models


def recount_everyone(apps: Apps, schema_editor: object) -> None:
    """The worker's sweep fills the new fields from the stored slots."""
    pending = apps.get_model("analytics", "PendingRecount")
    wearers = apps.get_model("analytics", "ActivityDay").objects.values_list("wearer", flat=True)
    pending.objects.bulk_create(pending(wearer_id=pk) for pk in wearers.order_by().distinct())


class Migration(migrations.Migration):
    dependencies = [
        ("analytics", "0002_edges_and_tuning"),
        ("residents", "0002_groups_night_and_consent"),
    ]

    operations = [
        migrations.AddField(
            model_name="activityday",
            name="bins",
            field=models.BinaryField(default=b""),
        ),
        migrations.AddField(
            model_name="activityday",
            name="class_movement_slots",
            field=models.FloatField(default=0),
        ),
        migrations.AddField(
            model_name="activityday",
            name="class_observed_slots",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="activityday",
            name="nap_movement_slots",
            field=models.FloatField(default=0),
        ),
        migrations.AddField(
            model_name="activityday",
            name="nap_observed_slots",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="activityday",
            name="night_movement_slots",
            field=models.FloatField(default=0),
        ),
        migrations.AddField(
            model_name="activityday",
            name="night_observed_slots",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.CreateModel(
            name="ActivityMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first", models.DateField()),
                ("daily", models.BinaryField()),
                ("hourly", models.BinaryField()),
                (
                    "wearer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="months",
                        to="residents.wearer",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("wearer", "first"), name="month_kept_once")
                ],
            },
        ),
        migrations.RunPython(recount_everyone, migrations.RunPython.noop),
    ]
