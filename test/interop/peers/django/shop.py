"""The shop's model, schema and URLs."""

from hashlib import sha256

import graphene
import graphql_jwt
from django.contrib import auth
from django.contrib.auth.models import Group, User
from django.db import models
from django.urls import path
from django.views.decorators.csrf import csrf_exempt
from graphene_django import DjangoObjectType
from graphene_django.filter import DjangoFilterConnectionField
from graphene_file_upload.django import FileUploadGraphQLView
from graphene_file_upload.scalars import Upload
from graphql import GraphQLError
from graphql_jwt.decorators import login_required


class Product(models.Model):
    name = models.CharField(max_length=40)
    cost = models.IntegerField()
    photo = models.FileField()

    class Meta:
        app_label = "shop"
        ordering = ["id"]


class ProductNode(DjangoObjectType):
    photo_url = graphene.String()

    class Meta:
        model = Product
        fields = ["name", "cost"]
        filter_fields = {"name": ["icontains"], "cost": ["gt"]}
        interfaces = [graphene.relay.Node]

    def resolve_photo_url(product, info):
        return info.context.build_absolute_uri(product.photo.url)


class GroupType(DjangoObjectType):
    class Meta:
        model = Group
        fields = ["name"]


class UserType(DjangoObjectType):
    class Meta:
        model = User
        fields = ["id", "username", "groups"]


class Query(graphene.ObjectType):
    me = graphene.Field(UserType)
    products = DjangoFilterConnectionField(ProductNode)
    discount = graphene.Int()
    weekday = graphene.String(date=graphene.Date(required=True))

    def resolve_me(root, info):
        user = info.context.user
        return user if user.is_authenticated else None

    @login_required
    def resolve_discount(root, info):
        return 5

    def resolve_weekday(root, info, date):
        return date.strftime("%A")


class Attachment(graphene.ObjectType):
    name = graphene.String()
    media_type = graphene.String()
    charset = graphene.String()
    size = graphene.Int()
    digest = graphene.String()


class Mutation(graphene.ObjectType):
    token_auth = graphql_jwt.ObtainJSONWebToken.Field()
    log_in = graphene.Field(UserType, username=graphene.String(), password=graphene.String())
    log_out = graphene.Boolean()
    attach = graphene.List(Attachment, files=graphene.List(Upload, required=True))

    def resolve_log_in(root, info, **credentials):
        user = auth.authenticate(info.context, **credentials)
        if user is None:
            raise GraphQLError("The password is wrong.", extensions={"code": "WRONG_PASSWORD"})
        auth.login(info.context, user)
        return user

    def resolve_log_out(root, info):
        auth.logout(info.context)
        return True

    @login_required
    def resolve_attach(root, info, files):
        return [
            Attachment(file.name, file.content_type, file.charset, file.size, sha256(file.read()).hexdigest())
            for file in files
        ]


schema = graphene.Schema(Query, Mutation)

urlpatterns = [
    path("graphql", csrf_exempt(FileUploadGraphQLView.as_view())),
    path("session/graphql", FileUploadGraphQLView.as_view()),
]
