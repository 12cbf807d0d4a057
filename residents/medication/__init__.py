"""Orders, the doses recorded against them, and the daily doses that follow."""

from residents.medication.courses import Course, Doses, courses_for, drug_key
from residents.medication.orders import AlreadyWithdrawn

__all__ = [
    "AlreadyWithdrawn",
    "Course",
    "Doses",
    "courses_for",
    "drug_key",
]
