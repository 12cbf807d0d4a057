import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("residents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Band",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "archived",
                    models.BooleanField(
                        default=False,
                        help_text="No longer offered in forms. History is kept.",
                        verbose_name="Archived",
                    ),
                ),
                (
                    "mac",
                    models.CharField(
                        help_text="With colons, hyphens, dots or none, like C4:7C:8D:6A:1B:02.",
                        max_length=40,
                        verbose_name="MAC address",
                    ),
                ),
                (
                    "label",
                    models.CharField(
                        blank=True,
                        help_text="What is written on the band.",
                        max_length=50,
                        verbose_name="Label",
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
            ],
            options={
                "ordering": ["archived", "label", "mac"],
            },
        ),
        migrations.CreateModel(
            name="BandLog",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("name", models.CharField(max_length=255)),
                ("size_bytes", models.PositiveBigIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("uploaded_at", models.DateTimeField(auto_now_add=True)),
                ("given_start", models.DateTimeField(blank=True, null=True)),
                ("given_rate_hz", models.FloatField(blank=True, null=True)),
                ("given_units", models.CharField(blank=True, max_length=8)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("running", "Analysing"),
                            ("done", "Analysed"),
                            ("needs_detail", "Needs a detail"),
                            ("failed", "Could not be read"),
                        ],
                        default="waiting",
                        max_length=16,
                    ),
                ),
                ("progress_percent", models.PositiveSmallIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                ("error_line", models.PositiveBigIntegerField(blank=True, null=True)),
                ("missing_detail", models.CharField(blank=True, max_length=16)),
                ("queued_at", models.DateTimeField(auto_now_add=True)),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("claim", models.UUIDField(blank=True, null=True)),
                ("due_at", models.DateTimeField(blank=True, db_index=True, null=True)),
                (
                    "band",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="logs",
                        to="devices.band",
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
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-uploaded_at", "id"],
            },
        ),
        migrations.CreateModel(
            name="Receiver",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                (
                    "archived",
                    models.BooleanField(
                        default=False,
                        help_text="No longer offered in forms. History is kept.",
                        verbose_name="Archived",
                    ),
                ),
                ("name", models.CharField(max_length=100, verbose_name="Name")),
                (
                    "mac",
                    models.CharField(
                        blank=True,
                        help_text="With colons, hyphens, dots or none, like C4:7C:8D:6A:1B:02.",
                        max_length=40,
                        verbose_name="MAC address",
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receivers",
                        to="residents.room",
                        verbose_name="Room",
                    ),
                ),
            ],
            options={
                "ordering": ["archived", "name", "id"],
            },
        ),
        migrations.CreateModel(
            name="WearPeriod",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        default=uuid.uuid4, editable=False, primary_key=True, serialize=False
                    ),
                ),
                ("start", models.DateTimeField(verbose_name="From")),
                (
                    "end",
                    models.DateTimeField(
                        blank=True,
                        help_text="Leave empty while they still have it.",
                        null=True,
                        verbose_name="Until",
                    ),
                ),
                (
                    "band",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="periods",
                        to="devices.band",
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="wear_periods",
                        to="residents.wearer",
                        verbose_name="Wearer",
                    ),
                ),
            ],
            options={
                "ordering": ["-start", "id"],
            },
        ),
        migrations.AddConstraint(
            model_name="band",
            constraint=models.UniqueConstraint(fields=("facility", "mac"), name="band_mac_once"),
        ),
        migrations.AddIndex(
            model_name="bandlog",
            index=models.Index(
                fields=["facility", "status"], name="devices_ban_facilit_67fffb_idx"
            ),
        ),
        migrations.AddConstraint(
            model_name="bandlog",
            constraint=models.UniqueConstraint(fields=("band", "sha256"), name="log_stored_once"),
        ),
        migrations.AddConstraint(
            model_name="receiver",
            constraint=models.UniqueConstraint(
                fields=("facility", "name"), name="receiver_name_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="wearperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gte", models.F("start"))), name="wear_runs_forward"
            ),
        ),
        migrations.AddConstraint(
            model_name="wearperiod",
            constraint=models.UniqueConstraint(
                condition=models.Q(("end", None)), fields=("band",), name="band_worn_once"
            ),
        ),
    ]
