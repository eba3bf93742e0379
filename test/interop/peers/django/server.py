"""A shop on gunicorn. /graphql takes JWTs, and /session/graphql takes Django's session with its CSRF check."""

import django
from django.conf import settings
from django.core.management import call_command
from django.core.wsgi import get_wsgi_application
from django.db import connection
from gunicorn.app.base import BaseApplication

settings.configure(
    SECRET_KEY="a key that signs nothing but the tokens of these tests",
    ALLOWED_HOSTS=["127.0.0.1", "shop.test"],
    USE_X_FORWARDED_HOST=True,
    ROOT_URLCONF="shop",
    MEDIA_URL="/media/",
    # The one worker inherits this database when it is forked.
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions", "graphql_jwt"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.locale.LocaleMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    AUTHENTICATION_BACKENDS=[
        "graphql_jwt.backends.JSONWebTokenBackend",
        "django.contrib.auth.backends.ModelBackend",
    ],
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    GRAPHENE={"SCHEMA": "shop.schema", "MIDDLEWARE": ["graphql_jwt.middleware.JSONWebTokenMiddleware"]},
)
django.setup()


def fill_database():
    from django.contrib.auth.models import Group, User
    from shop import Product

    call_command("migrate", verbosity=0)
    with connection.schema_editor() as editor:
        editor.create_model(Product)
    Product.objects.create(name="Lamp", cost=12, photo="lamp.png")
    Product.objects.create(name="Desk", cost=90, photo="desk.png")
    User.objects.create_user("customer", password="customer-password")
    buyer = User.objects.create_user("buyer", password="buyer-password")
    buyer.groups.add(Group.objects.create(name="purchasing"))


def announce(arbiter):
    print(f"Listening on port {arbiter.LISTENERS[0].getsockname()[1]}", flush=True)


class Server(BaseApplication):
    def load_config(self):
        self.cfg.set("bind", "127.0.0.1:0")
        self.cfg.set("when_ready", announce)
        self.cfg.set("control_socket_disable", True)

    def load(self):
        return get_wsgi_application()


fill_database()
Server().run()
