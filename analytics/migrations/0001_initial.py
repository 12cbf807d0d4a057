import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("alerts", "0001_initial"),
        ("devices", "0001_initial"),
        ("residents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="DetectorChoice",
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
                ("name", models.CharField(default="learned", max_length=32)),
                ("thresholds", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="LogResult",
            fields=[
                ("observed_slots", models.PositiveIntegerField()),
                ("movement_slots", models.FloatField()),
                (
                    "log",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="result",
                        serialize=False,
                        to="devices.bandlog",
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[("acceleration", "Acceleration"), ("counts", "RockBand counts")],
                        max_length=16,
                    ),
                ),
                ("samples", models.PositiveBigIntegerField()),
                ("rate_hz", models.FloatField(null=True)),
                ("units", models.CharField(max_length=16)),
                ("start", models.DateTimeField()),
                ("duration_s", models.FloatField()),
                ("gap_count", models.PositiveIntegerField()),
                ("gap_total_s", models.FloatField()),
                ("longest_gaps", models.JSONField(default=list)),
                ("warnings", models.JSONField(default=list)),
                ("detector", models.CharField(blank=True, max_length=32)),
                ("detector_version", models.CharField(blank=True, max_length=32)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DetectedFall",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("offset_s", models.FloatField()),
                ("score", models.FloatField()),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="detections",
                        to="alerts.alert",
                    ),
                ),
                (
                    "log",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="falls",
                        to="devices.bandlog",
                    ),
                ),
            ],
            options={
                "ordering": ["offset_s"],
            },
        ),
        migrations.CreateModel(
            name="PendingRecount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField(null=True)),
                ("end", models.DateTimeField(null=True)),
                (
                    "wearer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pending_recounts",
                        to="residents.wearer",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="WornConfirmation",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("confirmed_at", models.DateTimeField(auto_now_add=True)),
                (
                    "confirmed_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "facility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="residents.facility",
                    ),
                ),
                (
                    "wearer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="worn_confirmations",
                        to="residents.wearer",
                    ),
                ),
            ],
            options={
                "ordering": ["start"],
            },
        ),
        migrations.CreateModel(
            name="ActivityDay",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("observed_slots", models.PositiveIntegerField()),
                ("movement_slots", models.FloatField()),
                ("date", models.DateField()),
                ("off_wrist", models.JSONField(default=list)),
                (
                    "facility",
                    models.ForeignKey(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="residents.facility",
                    ),
                ),
                (
                    "wearer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="days",
                        to="residents.wearer",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "wearer_id"],
                "indexes": [
                    models.Index(fields=["facility", "date"], name="analytics_a_facilit_7c559a_idx")
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("wearer", "date"), name="day_counted_once")
                ],
            },
        ),
        migrations.CreateModel(
            name="SlotBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_slot", models.BigIntegerField()),
                ("packed", models.BinaryField()),
                (
                    "band",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="devices.band",
                    ),
                ),
                (
                    "log",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="slot_blocks",
                        to="devices.bandlog",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        fields=["band", "first_slot"], name="analytics_s_band_id_3893b6_idx"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("log", "first_slot"), name="block_once")
                ],
            },
        ),
    ]
