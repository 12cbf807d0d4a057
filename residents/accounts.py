"""Users, their roles and their API tokens."""

import hashlib
import secrets
from collections.abc import Collection

from django.db.models import QuerySet

from residents.access import Access, facilities_of
from residents.models import ApiToken, Facility, Role, RoleGrant, User


def needs_first_administrator() -> bool:
    return not RoleGrant.objects.filter(role=Role.ADMINISTRATOR).exists()


def colleagues(facility: Facility) -> QuerySet[User]:
    granted = RoleGrant.objects.filter(facility=facility).values("user")
    return User.objects.filter(pk__in=granted).order_by("-is_active", "name", "id")


def set_roles(user: User, facility: Facility, roles: Collection[str]) -> None:
    user.grants.filter(facility=facility).exclude(role__in=roles).delete()
    for role in roles:
        user.grants.get_or_create(facility=facility, role=role)


def controls_account(administrator: User, user: User) -> bool:
    """Setting a password gives all of that user's access, so it takes all their facilities."""
    administered = administrator.grants.filter(role=Role.ADMINISTRATOR).values("facility")
    return not facilities_of(user).exclude(pk__in=administered).exists()


def issue_token(access: Access, name: str) -> str:
    """The secret, which cannot be read again."""
    secret = f"cc_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(
        facility=access.facility, user=access.user, name=name, sha256=digest_of(secret)
    )
    return secret


def find_token(secret: str) -> ApiToken | None:
    tokens = ApiToken.objects.select_related("user", "facility")
    return tokens.filter(sha256=digest_of(secret)).first()


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
