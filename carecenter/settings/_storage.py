"""Where band logs are kept, and how uploads are received."""

import os
import re
from importlib.util import find_spec
from typing import Any

from carecenter import home

_folder = home.create_data_folder()


def _log_storage() -> dict[str, Any]:
    bucket, endpoint, region, prefix = (
        home.outside_service(f"CARECENTER_S3_{name}")
        for name in ("BUCKET", "ENDPOINT", "REGION", "PREFIX")
    )
    if not any((bucket, endpoint, region, prefix)):
        return {"BACKEND": "devices.storage.LogStorage"}
    if problem := _problem_with(bucket, endpoint, region, prefix):
        raise SystemExit(problem)
    return {
        "BACKEND": "devices.bucket.BucketLogStorage",
        "OPTIONS": {
            "bucket_name": bucket,
            "endpoint_url": endpoint or None,
            "region_name": region or None,
            "location": prefix.strip("/"),
        },
    }


def _problem_with(bucket: str, endpoint: str, region: str, prefix: str) -> str | None:
    if not re.fullmatch(r"[\w.-]+", bucket, re.ASCII):
        return "CARECENTER_S3_BUCKET must be the bare name of a bucket, such as band-logs."
    if endpoint and not re.fullmatch(r"https?://[^\s/@]+(/\S*)?", endpoint):
        return "CARECENTER_S3_ENDPOINT must be an address such as https://s3.example:9000."
    if not re.fullmatch(r"[A-Za-z0-9-]*", region):
        return "CARECENTER_S3_REGION must be the name of a region, such as eu-west-2."
    if not re.fullmatch(r"[\w/-]*", prefix, re.ASCII) or "//" in prefix:
        return "CARECENTER_S3_PREFIX must be a folder such as homes/oak: letters, digits, - and _."
    # At Amazon a machine's own role can stand in for keys.
    keys = [os.environ.get(name) for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY")]
    if (endpoint or any(keys)) and not all(keys):
        return "The bucket needs both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
    if not (find_spec("storages") and find_spec("boto3")):
        return 'CARECENTER_S3_BUCKET needs an extra. In the checkout: pip install ".[s3]"'
    return None


MEDIA_ROOT = _folder / "files"
STORAGES = {
    "default": _log_storage(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "devices.incoming.DiskUploadHandler",
]
FILE_UPLOAD_TEMP_DIR = _folder / "incoming"
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700
DATA_UPLOAD_MAX_NUMBER_FILES = 500
