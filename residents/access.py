"""Who may see and do what. This is the only place that decides, and it denies by default."""

import enum
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar
from uuid import UUID

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from residents.models import Facility, FacilityRecord, Role, RoleGrant, User

FACILITY_SESSION_KEY = "facility"

_Record = TypeVar("_Record", bound=FacilityRecord)
_View = TypeVar("_View", bound=Callable[..., Any])
_Args = ParamSpec("_Args")


class Permission(enum.StrEnum):
    USE_SITE = enum.auto()
    UPLOAD_LOGS = enum.auto()
    VIEW_ALERTS = enum.auto()
    TRIAGE_ALERTS = enum.auto()
    VIEW_ACTIVITY = enum.auto()
    REVIEW_ACTIVITY = enum.auto()
    ORDER_MEDICATION = enum.auto()
    RECORD_DOSES = enum.auto()
    EXPORT_RECORDS = enum.auto()
    EXPORT_WHOLE_RECORD = enum.auto()
    TUNE_DETECTOR = enum.auto()
    ADMINISTER = enum.auto()


_HOLDERS: dict[Permission, set[str]] = {
    Permission.USE_SITE: set(Role),
    Permission.UPLOAD_LOGS: set(Role),
    Permission.VIEW_ALERTS: {Role.NURSE, Role.CLINICIAN},
    Permission.TRIAGE_ALERTS: {Role.NURSE},
    Permission.VIEW_ACTIVITY: {Role.NURSE, Role.CLINICIAN},
    Permission.REVIEW_ACTIVITY: {Role.CLINICIAN},
    Permission.ORDER_MEDICATION: {Role.CLINICIAN},
    Permission.RECORD_DOSES: {Role.NURSE, Role.CLINICIAN},
    Permission.EXPORT_RECORDS: {Role.CLINICIAN},
    Permission.EXPORT_WHOLE_RECORD: {Role.CLINICIAN, Role.ADMINISTRATOR},
    Permission.TUNE_DETECTOR: {Role.CLINICIAN},
    Permission.ADMINISTER: {Role.ADMINISTRATOR},
}


@dataclass(frozen=True)
class Access:
    """A user at work in one facility."""

    user: User
    facility: Facility
    roles: frozenset[str]

    def can(self, permission: Permission) -> bool:
        return not self.roles.isdisjoint(_HOLDERS[permission])

    @property
    def may(self) -> dict[str, bool]:
        """For templates: `access.may.administer`."""
        return {permission.value: self.can(permission) for permission in Permission}

    def own(self, model: type[_Record]) -> QuerySet[_Record]:
        return model._default_manager.filter(facility=self.facility)

    def get(self, model: type[_Record], pk: UUID) -> _Record:
        """Another facility's record is not found, so that its existence stays private."""
        return get_object_or_404(self.own(model), pk=pk)


def access_at(user: User, facility: Facility) -> Access | None:
    roles = frozenset(user.grants.filter(facility=facility).values_list("role", flat=True))
    return Access(user, facility, roles) if roles and user.is_active else None


def facilities_of(user: User) -> QuerySet[Facility]:
    return Facility.objects.filter(pk__in=RoleGrant.objects.filter(user=user).values("facility"))


def access_of(request: HttpRequest) -> Access | None:
    """The signed-in user in the facility that they chose, or else in their first."""
    if "_access" not in vars(request):
        user, access = getattr(request, "user", None), None
        if isinstance(user, User):
            chosen = request.session.get(FACILITY_SESSION_KEY)
            facilities = sorted(facilities_of(user), key=lambda each: str(each.pk) != chosen)
            access = access_at(user, facilities[0]) if facilities else None
        vars(request)["_access"] = access
    remembered: Access | None = vars(request)["_access"]
    return remembered


def requires(
    permission: Permission,
) -> Callable[
    [Callable[Concatenate[HttpRequest, Access, _Args], HttpResponseBase]],
    Callable[..., HttpResponseBase],
]:
    """Guard a page, and pass it the user's `Access` after the request."""

    def decorate(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def guarded(request: HttpRequest, **route: object) -> HttpResponseBase:
            if not request.user.is_authenticated:
                # A POST cannot be repeated after signing in, and may have no page to return to.
                return redirect_to_login(
                    request.get_full_path() if request.method == "GET" else "/"
                )
            access = access_of(request)
            if access is None or not access.can(permission):
                raise PermissionDenied
            return view(request, access, **route)

        vars(guarded)["access_rule"] = permission
        return guarded

    return decorate


def public(view: _View) -> _View:
    vars(view)["access_rule"] = "public"
    return view
