"""The web application: the written pages with a script added, and what that script calls."""

import secrets
from collections.abc import Awaitable, Callable
from importlib import resources
from pathlib import Path
from typing import Any

from fastapi import APIRouter, BackgroundTasks, Depends, FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, PlainTextResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel

from windsieve.errors import InputError, WindsieveError, describe
from windsieve.reports import refresh_reports, refresh_turbine_page
from windsieve.review import edits
from windsieve.review.marks import Cause, Mark
from windsieve.store.workspace import Workspace, slug

_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
#: A page lists this many of its edits.
_LISTED = 20


class _Answer(BaseModel):
    answer: edits.Answer


class _Undoing(BaseModel):
    undone: bool


def review_app(root: Path, token: str, port: int) -> FastAPI:
    """Everything lies under `/<token>/`, so the pages' relative links carry the token."""
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    @app.middleware("http")
    async def guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
        host, given = request.headers.get("host"), request.scope["path"].split("/")[1:2]
        if host not in hosts or request.headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("This review answers only its own pages.", 403)
        if not secrets.compare_digest("".join(given).encode(), token.encode()):
            return PlainTextResponse("Open the address that `windsieve review` printed.", 403)
        response = await answer(request)
        response.headers.update(_HEADERS)
        return response

    def refusal(request: Request, error: Exception) -> Response:
        status = 409 if isinstance(error, InputError) else 500
        if "/api/" in request.url.path:
            return JSONResponse({"detail": describe(error)}, status)
        return PlainTextResponse(f"Error: {describe(error)}\nMend that, and reload.", status)

    for kind in (WindsieveError, OSError):
        app.add_exception_handler(kind, refusal)
    _add_pages(app, root, f"/{token}")
    _add_controls(app, root, f"/{token}/api")
    app.mount(f"/{token}", StaticFiles(directory=Workspace(root).reports))
    return app


def _add_pages(app: FastAPI, root: Path, base: str) -> None:
    """Each is brought up to date first, since a run or an editor may have been at work."""

    @app.get(base)
    @app.get(f"{base}/")
    def home() -> RedirectResponse:
        return RedirectResponse(f"{base}/index.html")

    @app.get(f"{base}/index.html")
    def fleet() -> HTMLResponse:
        workspace = Workspace.open(root)
        refresh_reports(workspace)
        return _with_controls(workspace.reports / "index.html")

    @app.get(base + "/turbines/{name}.html")
    def turbine(name: str) -> HTMLResponse:
        workspace = Workspace.open(root)
        turbine_id = next((one for one in workspace.turbines() if slug(one) == name), None)
        if turbine_id is None:
            raise HTTPException(404, "There is no such turbine.")
        refresh_turbine_page(workspace, turbine_id)
        return _with_controls(workspace.reports / "turbines" / f"{name}.html")


def _add_controls(app: FastAPI, root: Path, base: str) -> None:
    def write_pages_afterwards(tasks: BackgroundTasks) -> None:
        tasks.add_task(lambda: refresh_reports(Workspace.open(root)))

    editing = APIRouter(prefix=base, dependencies=[Depends(write_pages_afterwards)])

    @app.get(f"{base}/edits")
    def listed(turbine_id: str | None = None) -> list[dict[str, Any]]:
        workspace = Workspace.open(root)
        own = [e for e in edits.read_edits(workspace) if turbine_id in (None, *e.turbine_ids)]
        return [
            one.model_dump(mode="json") | {"in_force": one.is_in_force(workspace)}
            for one in own[:_LISTED]
        ]

    @editing.post("/marks")
    def mark(asked: Mark) -> edits.Edit:
        return _override(root, asked, "Marked")

    @editing.post("/causes")
    def cause(asked: Cause) -> edits.Edit:
        return _override(root, asked, "Set the cause")

    @editing.post("/findings/{finding_id}")
    def answer(finding_id: str, asked: _Answer) -> edits.Edit:
        return edits.make(
            Workspace(root), lambda now: edits.edit_of_finding(now, finding_id, asked.answer)
        )

    @editing.post("/edits/{edit_id}")
    def undo(edit_id: str, asked: _Undoing) -> edits.Edit:
        return edits.set_undone(Workspace(root), edit_id, asked.undone)

    app.include_router(editing)


def _override(root: Path, asked: Mark | Cause, verb: str) -> edits.Edit:
    def plan(workspace: Workspace) -> edits.Edit:
        if asked.turbine_id not in workspace.turbines():
            raise InputError(f"there is no turbine {asked.turbine_id!r}.")
        override = asked.override(workspace)
        words = f"{verb} “{override.reason}”"
        return edits.Edit(turbine_ids=[asked.turbine_id], words=words, override=override)

    return edits.make(Workspace(root), plan)


def _with_controls(page: Path) -> HTMLResponse:
    folder = resources.files("windsieve.review") / "templates"
    style, script = ((folder / f"review.{kind}").read_text("utf-8") for kind in ("css", "js"))
    before, end, after = page.read_text("utf-8").rpartition("</body>")
    return HTMLResponse(f"{before}<style>{style}</style><script>{script}</script>{end}{after}")
