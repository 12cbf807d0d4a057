from django.urls import path

from signin.views import entering, locking, own, recovery

urlpatterns = [
    path("sign-in/", entering.sign_in, name="sign-in"),
    path("sign-in/code/", entering.enter_code, name="sign-in-code"),
    path("sign-in/forgotten/", recovery.forgotten, name="forgotten-password"),
    path("sign-in/reset/<uidb64>/<token>/", recovery.reset, name="reset-password"),
    path("sign-out/", entering.sign_out, name="sign-out"),
    path("idle/", locking.time_left, name="idle"),
    path("unlock/", locking.unlock, name="unlock"),
    path("account/password/", own.change_password, name="change-password"),
    path("account/second-step/", own.second_step, name="second-step"),
    path("manage/users/<uuid:pk>/sign-in/", recovery.help_user, name="help-user"),
]
