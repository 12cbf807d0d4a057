from residents.models import Role

NURSE, CLINICIAN, ADMIN = ({role} for role in Role.values)
CARE, STAFF = NURSE | CLINICIAN, set(Role.values)
