from tests.access.roles import ADMIN, CLINICIAN

PAGES = [
    (ADMIN, "retention privacy:wearer discharge:wearer readmit:wearer erase:wearer"),
    (ADMIN | CLINICIAN, "export-record:wearer"),
]
API = [
    ("get", ADMIN, "api-retention"),
    ("patch", ADMIN, "api-retention"),
    ("post", ADMIN, "api-discharge:wearer api-erase:wearer"),
    ("get", ADMIN | CLINICIAN, "api-export-record:wearer"),
]
