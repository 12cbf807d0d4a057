"""Where band logs are kept, and how uploads are received."""

from carecenter import home

_folder = home.create_data_folder()

MEDIA_ROOT = _folder / "files"
STORAGES = {
    "default": {"BACKEND": "devices.storage.LogStorage"},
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
