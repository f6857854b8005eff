import asyncio

import httpx
import pytest
from starlette.applications import Starlette
from starlette.responses import Response
from starlette.routing import Route

from windsieve.deployments import quick_retry


def _post(errors, monkeypatch):
    """The answer of a server that first raises `errors`, and the bodies that it saw."""
    monkeypatch.setattr(quick_retry, "PAUSES_S", (0, 0))
    bodies = []

    async def write(request):
        bodies.append(await request.body())
        if errors:
            raise errors.pop()
        return Response(b"written", 201)

    def refuse(_request, error):
        return Response(b"no", 503 if isinstance(error, BlockingIOError) else 500)

    app = Starlette(
        routes=[Route("/", write, methods=["POST"])], exception_handlers={Exception: refuse}
    )
    transport = httpx.ASGITransport(quick_retry.QuickRetry(app), raise_app_exceptions=False)
    client = httpx.AsyncClient(transport=transport, base_url="http://mock")
    return asyncio.run(client.post("/", content=b"a run")), bodies


@pytest.mark.parametrize(
    ("errors", "status", "text", "tries"),
    [
        ([], 201, "written", 1),
        ([BlockingIOError()] * 2, 201, "written", 3),
        ([BlockingIOError()] * 3, 503, "no", 3),
        ([ValueError()], 500, "no", 1),
    ],
)
def test_only_a_refusal_is_repeated_and_with_its_body(errors, status, text, tries, monkeypatch):
    answer, bodies = _post(list(errors), monkeypatch)
    assert (answer.status_code, answer.text) == (status, text)
    assert bodies == [b"a run"] * tries
