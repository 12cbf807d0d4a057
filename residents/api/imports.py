from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from residents.access import Permission
from residents.api.auth import api_access
from residents.importing.orders import OrderPlan
from residents.importing.plan import Plan
from residents.importing.problems import Question, Unreadable
from residents.importing.table import MAX_BYTES
from residents.importing.wearers import WearerPlan


def _answer(choices: str) -> serializers.CharField:
    return serializers.CharField(required=False, help_text=f"Where the file is unclear: {choices}.")


class ImportSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV or Excel.")
    commit = serializers.BooleanField(default=False, help_text="Without it, nothing is saved.")
    confirm = serializers.BooleanField(default=False, help_text="Accepts the rows' warnings.")
    encoding = _answer("a code page, such as cp1252")
    sheet = _answer("the name of a sheet")
    date_order = _answer("dmy, mdy or ymd")
    decimal_mark = _answer("point or comma")
    as_needed_limit = _answer("the most doses a day, 1 to 6, for as-needed orders that give none")


class ImportRowSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(source="number")
    is_new = serializers.SerializerMethodField()
    read_as = serializers.DictField(source="shown", child=serializers.CharField())
    problems = serializers.ListField(source="errors", child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    note = serializers.CharField()

    def get_is_new(self, row: Any) -> bool:
        return bool(row.records)


class ImportResultSerializer(serializers.Serializer[Any]):
    saved = serializers.BooleanField()
    ignored_columns = serializers.ListField(child=serializers.CharField())
    rows = ImportRowSerializer(many=True)


class _ImportView(views.APIView):
    read_permission = Permission.USE_SITE
    parser_classes = [parsers.MultiPartParser]
    plan: type[Plan]

    @extend_schema(
        request=ImportSerializer, responses=dict.fromkeys((200, 400), ImportResultSerializer)
    )
    def post(self, request: Request) -> Response:
        """Preview a file, or save all its new rows. A commit that is held up is answered 400."""
        body = ImportSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        asked, access = body.validated_data, api_access(request)
        data = asked["file"].read(MAX_BYTES + 1)
        try:
            with self.plan.made(data, access, asked, to_save=asked["commit"]) as plan:
                is_held_up = bool(plan.failed or (plan.warned and not asked["confirm"]))
                if saved := asked["commit"] and not is_held_up:
                    plan.save()
        except Unreadable as error:
            raise serializers.ValidationError({"file": [str(error)]}) from None
        except Question as question:
            choices = [f"{value}: {label}" for value, label in question.choices.items()]
            raise serializers.ValidationError({question.name: [question.text, *choices]}) from None
        result = {"saved": saved, "ignored_columns": plan.table.ignored, "rows": plan.rows}
        status = 400 if asked["commit"] and is_held_up else 200
        return Response(ImportResultSerializer(result).data, status=status)


class WearerImportView(_ImportView):
    write_permission = Permission.ADMINISTER
    plan = WearerPlan


class OrderImportView(_ImportView):
    write_permission = Permission.ORDER_MEDICATION
    plan = OrderPlan
