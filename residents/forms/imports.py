import base64
import binascii
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from residents.importing.problems import Question, Unreadable
from residents.importing.table import require_size


class UploadForm(forms.Form):
    """Takes a file, or the same file as a later step's page hands it back. Nothing is stored."""

    file = forms.FileField(
        label=gettext_lazy("CSV file or Excel workbook"),
        help_text=gettext_lazy("Up to 1 MB and 2,000 rows."),
        widget=forms.FileInput({"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls"}),
        error_messages={"required": gettext_lazy("Choose a file.")},
    )

    def __init__(self, data: Any, files: Any) -> None:
        super().__init__(data, files)
        self.fields["file"].required = "content" not in self.data

    def clean_file(self) -> bytes:
        try:
            if upload := self.cleaned_data["file"]:
                require_size(upload.size)
                return bytes(upload.read())
            return base64.urlsafe_b64decode(self.data["content"].encode())
        except Unreadable as error:
            raise forms.ValidationError(str(error)) from None
        except binascii.Error:
            raise forms.ValidationError(_("The file was lost. Choose it again.")) from None

    @property
    def content(self) -> str:
        return base64.urlsafe_b64encode(self.cleaned_data["file"]).decode()


class QuestionForm(forms.Form):
    def __init__(self, data: Any, question: Question) -> None:
        super().__init__(data if data.get("asked") == question.name else None)
        self.fields[question.name] = forms.ChoiceField(
            label=question.text,
            choices=list(question.choices.items()),
            widget=forms.RadioSelect,
            error_messages={"required": _("Choose one.")},
        )


class ConfirmForm(forms.Form):
    confirm = forms.BooleanField(
        label=gettext_lazy("I have read the warnings, and these rows are right"),
        error_messages={"required": gettext_lazy("Tick this, or correct the file.")},
    )

    def __init__(self, data: Any, *, has_warnings: bool) -> None:
        super().__init__(data)
        if not has_warnings:
            del self.fields["confirm"]
