from residents.models.administrations import Administration
from residents.models.consent import Consent
from residents.models.facility import Facility, FacilityRecord, Registered, Room, SchedulePeriod
from residents.models.medication import MedicationOrder
from residents.models.users import ApiToken, Role, RoleGrant, User
from residents.models.wearers import Wearer

__all__ = [
    "Administration",
    "ApiToken",
    "Consent",
    "Facility",
    "FacilityRecord",
    "MedicationOrder",
    "Registered",
    "Role",
    "RoleGrant",
    "Room",
    "SchedulePeriod",
    "User",
    "Wearer",
]
