from django.test import Client

from tests.support.ward import PASSWORD


def sign_in(client=None, password=PASSWORD, username="nurse-home", url="/sign-in/", **request):
    return (client or Client()).post(url, {"username": username, "password": password}, **request)


def is_in(client):
    return client.get("/account/").status_code == 200
