from django.urls import path

from prompts import api, views

urlpatterns = [
    path("prompt/", views.phone_page, name="prompt"),
    path("residents/<uuid:pk>/prompt/", views.settings, name="prompt-settings"),
    path("residents/<uuid:pk>/prompt/turn-off/", views.turn_off, name="turn-off-prompt"),
    path("api/v1/prompt/", api.PromptView.as_view(), name="api-prompt"),
    path("api/v1/prompt/answer/", api.AnswerView.as_view(), name="api-prompt-answer"),
]
