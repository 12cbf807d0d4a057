import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("residents", "0004_consent_to_raw_signal"),
        ("whereabouts", "0001_initial"),
    ]

    # The monitor writes the rows anew within a second.
    operations = [
        migrations.DeleteModel(name="Tracker"),
        migrations.CreateModel(
            name="Tracker",
            fields=[
                (
                    "facility",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="residents.facility",
                    ),
                ),
                ("ran_at", models.DateTimeField()),
                ("version", models.UUIDField()),
            ],
        ),
    ]
