from django.urls import include, path

from whereabouts import api, views

_api = [
    path("whereabouts/", api.BoardView.as_view(), name="api-board"),
    path("wearers/<uuid:id>/stays/", api.StaysView.as_view(), name="api-stays"),
    path(
        "wearers/<uuid:id>/time-per-room/", api.TimePerRoomView.as_view(), name="api-time-per-room"
    ),
]

urlpatterns = [
    path("api/v1/", include(_api)),
    path("rooms/", views.board, name="board"),
    path("residents/<uuid:pk>/time-per-room/", views.time_per_room, name="time-per-room"),
]
