from django.urls import path

from silence import views

urlpatterns = [path("manage/faults/", views.settings, name="silence-settings")]
