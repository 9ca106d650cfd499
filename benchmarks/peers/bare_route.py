"""One FastAPI route that reads a request and gives a fixed reply, on the server's own stack."""

from typing import Any

import uvicorn
from fastapi import FastAPI, Request

from dealer.ports import listen

REPLY = {"old_action": "b300", "action": "b300c/k", "client_pos": 1, "hole_cards": ["As", "Kd"]}

app = FastAPI()


@app.post("/slumbot/api/act")
async def act(request: Request) -> dict[str, Any]:
    await request.body()
    return REPLY


if __name__ == "__main__":
    listener = listen()
    print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
    config = uvicorn.Config(
        app, loop="uvloop", http="httptools", ws="none", lifespan="off", log_level="error",
        access_log=False, server_header=False, proxy_headers=False, timeout_keep_alive=600,
    )  # fmt: skip
    uvicorn.Server(config).run([listener])
