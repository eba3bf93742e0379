"""The API of shelf.mjs, in Strawberry."""

import asyncio
import socket

import strawberry
import uvicorn
from strawberry.asgi import GraphQL
from strawberry.schema.config import StrawberryConfig


@strawberry.type
class Book:
    id: strawberry.ID
    owner: str
    price: int | None = 7

    @strawberry.field
    async def review(self) -> str | None:
        await asyncio.sleep(0.02)
        return f"Review {self.id}"


BOOKS = [Book(id=id, owner=owner) for id, owner in enumerate(["u2", "u1", "u2", "u1"])]


@strawberry.type
class Query:
    @strawberry.field
    def books(self) -> list[Book]:
        return BOOKS


@strawberry.type
class Mutation:
    @strawberry.mutation
    def lend(self, id: strawberry.ID) -> Book | None:
        return BOOKS[int(id)]


config = StrawberryConfig(enable_experimental_incremental_execution=True)
app = GraphQL(strawberry.Schema(Query, Mutation, config=config), graphql_ide=None)
listener = socket.create_server(("127.0.0.1", 0))
print(f"Listening on port {listener.getsockname()[1]}", flush=True)
uvicorn.Server(uvicorn.Config(app, log_level="warning")).run(sockets=[listener])
