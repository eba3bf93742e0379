"""The API of notes.mjs, in Strawberry."""

import socket
from collections.abc import AsyncGenerator

import strawberry
import uvicorn
from strawberry.asgi import GraphQL
from strawberry.file_uploads import Upload
from strawberry.subscriptions import GRAPHQL_TRANSPORT_WS_PROTOCOL, GRAPHQL_WS_PROTOCOL, MULTIPART_SUBSCRIPTION_PROTOCOL


@strawberry.type
class Note:
    id: strawberry.ID
    text: str
    secret: str | None = "classified"


@strawberry.type
class Query:
    @strawberry.field
    def note(self, id: strawberry.ID) -> Note | None:
        return Note(id=id, text=f"Note {id}")

    @strawberry.field
    def authorization(self, info: strawberry.Info) -> str | None:
        return info.context["request"].headers.get("authorization")

    @strawberry.field
    def broken(self) -> str | None:
        raise ValueError("It broke.")


@strawberry.type
class Mutation:
    @strawberry.mutation
    def save(self, text: str) -> Note:
        return Note(id="new", text=text)

    @strawberry.mutation
    async def attach(self, files: list[Upload]) -> list[str]:
        return [f"{file.filename}: {(await file.read()).decode()}" for file in files]


@strawberry.type
class Subscription:
    @strawberry.subscription
    async def notes(self, count: int) -> AsyncGenerator[Note, None]:
        for id in range(1, count + 1):
            yield Note(id=id, text=f"Note {id}")


app = GraphQL(
    strawberry.Schema(Query, Mutation, Subscription),
    graphql_ide=None,
    multipart_uploads_enabled=True,
    subscription_protocols=[GRAPHQL_TRANSPORT_WS_PROTOCOL, GRAPHQL_WS_PROTOCOL, MULTIPART_SUBSCRIPTION_PROTOCOL],
)
listener = socket.create_server(("127.0.0.1", 0))
print(f"Listening on port {listener.getsockname()[1]}", flush=True)
uvicorn.Server(uvicorn.Config(app, log_level="warning")).run(sockets=[listener])
