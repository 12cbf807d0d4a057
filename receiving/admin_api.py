"""What an administrator's program needs to set receivers and bands up."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from devices import tokens
from devices.models import Receiver
from receiving.models import UnknownBand
from receiving.unknown import offered
from residents.access import Permission
from residents.api.auth import api_access
from residents.api.base import FacilityViewSet


class ReceiverTokenSerializer(serializers.Serializer[Any]):
    token = serializers.CharField()


class ReceiverTokenView(APIView):
    read_permission = write_permission = Permission.ADMINISTER

    @extend_schema(request=None, responses={201: ReceiverTokenSerializer})
    def post(self, request: Request, pk: UUID) -> Response:
        """A new token in place of any other. It is not shown again."""
        access = api_access(request)
        return Response({"token": tokens.issue_token(access.get(Receiver, pk), access.user)}, 201)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: UUID) -> Response:
        tokens.revoke_token(api_access(request).get(Receiver, pk))
        return Response(status=204)


class UnknownBandSerializer(serializers.ModelSerializer[UnknownBand]):
    class Meta:
        model = UnknownBand
        fields = ["mac", "heard_at", "receiver", "rssi"]


class UnknownBandViewSet(mixins.ListModelMixin, FacilityViewSet):
    """Unregistered addresses heard in the last hour, the loudest first."""

    queryset = UnknownBand.objects.all()
    serializer_class = UnknownBandSerializer
    read_permission = Permission.ADMINISTER

    def own(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return offered(self.access.facility)
