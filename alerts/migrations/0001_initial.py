import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("devices", "0001_initial"),
        ("residents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Alert",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fall", "Fall"),
                            ("near_fall", "Assisted or near fall"),
                            ("false_alarm", "False alarm"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "injury",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("none", "No injury"),
                            ("minor", "Minor injury"),
                            ("major", "Major injury"),
                        ],
                        max_length=16,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("kind", models.CharField(choices=[("fall", "Possible fall")], max_length=16)),
                (
                    "priority",
                    models.PositiveSmallIntegerField(choices=[(20, "Urgent"), (40, "For review")]),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[("open", "Open"), ("taken", "Taken"), ("closed", "Closed")],
                        default="open",
                        max_length=16,
                    ),
                ),
                ("occurred_at", models.DateTimeField()),
                ("raised_at", models.DateTimeField(auto_now_add=True)),
                ("reason", models.TextField()),
                (
                    "room_source",
                    models.CharField(blank=True, choices=[("usual", "usual room")], max_length=16),
                ),
                ("taken_at", models.DateTimeField(null=True)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "band",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="devices.band",
                    ),
                ),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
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
                    "room",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="residents.room",
                    ),
                ),
                (
                    "taken_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "wearer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="residents.wearer",
                    ),
                ),
            ],
            options={
                "ordering": ["-occurred_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("service", models.CharField(max_length=32, primary_key=True, serialize=False)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Evidence",
            fields=[
                (
                    "alert",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="evidence",
                        serialize=False,
                        to="alerts.alert",
                    ),
                ),
                ("detector", models.CharField(max_length=32)),
                ("detector_version", models.CharField(max_length=32)),
                ("score", models.FloatField()),
                ("peak_g", models.FloatField()),
                ("trace", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="AlertEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("fall", "Fall"),
                            ("near_fall", "Assisted or near fall"),
                            ("false_alarm", "False alarm"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "injury",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("none", "No injury"),
                            ("minor", "Minor injury"),
                            ("major", "Major injury"),
                        ],
                        max_length=16,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("raised", "Raised"),
                            ("taken", "Taken"),
                            ("handed_back", "Handed back"),
                            ("closed", "Closed"),
                            ("amended", "Amended"),
                            ("corrected", "Corrected"),
                        ],
                        max_length=16,
                    ),
                ),
                ("at", models.DateTimeField(auto_now_add=True)),
                (
                    "alert",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="history",
                        to="alerts.alert",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(
                fields=["facility", "state", "occurred_at"], name="alerts_aler_facilit_7bbc7c_idx"
            ),
        ),
        migrations.AddIndex(
            model_name="alert",
            index=models.Index(
                fields=["band", "occurred_at"], name="alerts_aler_band_id_ffbc94_idx"
            ),
        ),
    ]
