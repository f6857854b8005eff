"""Hands a message to a webhook, or to one of Prefect's notification blocks."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import httpx
from prefect.blocks.abstract import NotificationError
from prefect.blocks.core import Block

from windsieve.monitoring.alert import Alert
from windsieve.monitoring.outbox import NotSentError
from windsieve.tasks.http_errors import explain

_WEBHOOK_TIMEOUT_S = 15
_WEBHOOK_CONNECT_RETRIES = 2
#: These log the URLs that they ask for.
_TALKATIVE_LOGGERS = ("httpx", "apprise", "urllib3.connectionpool")


def deliver(channel: str, address: str, alerts: Sequence[Alert]) -> None:
    """Send one message, or raise `NotSentError`."""
    send = {"webhook_url": _post, "notification_block": _notify}[channel]
    try:
        with _urls_unlogged():
            send(address, alerts)
    except NotSentError:
        raise
    except Exception as error:
        raise NotSentError(explain(error)) from None


def _post(url: str, alerts: Sequence[Alert]) -> None:
    body = {"text": _text(alerts), "alerts": [alert._asdict() for alert in alerts]}
    # httpx can retry only through a transport of the caller's, and then ignores the proxies.
    with httpx.Client(timeout=_WEBHOOK_TIMEOUT_S) as client:
        for _ in range(_WEBHOOK_CONNECT_RETRIES):
            with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                client.post(url.strip(), json=body).raise_for_status()
                return
        client.post(url.strip(), json=body).raise_for_status()


def _notify(block_name: str, alerts: Sequence[Alert]) -> None:
    try:
        block: Any = Block.load(block_name)
    except (ValueError, KeyError):
        raise NotSentError(
            f"Prefect's server has no usable block {block_name}. Make it under Blocks in its UI."
        ) from None
    try:
        with block.raise_on_failure(), _one_list_of_cas():  # else most blocks fail in silence
            block.notify(_text(alerts), subject="windsieve needs attention")
    except NotificationError:
        raise NotSentError(
            f"the block {block_name} failed. Check its URL, and HTTPS_PROXY and SSL_CERT_FILE."
        ) from None


def _text(alerts: Sequence[Alert]) -> str:
    return "\n".join(map(str, alerts))


@contextmanager
def _one_list_of_cas() -> Iterator[None]:
    """The blocks for Slack and Teams use `requests`, which does not read SSL_CERT_FILE."""
    with ExitStack() as stack:
        if "SSL_CERT_FILE" in os.environ and "REQUESTS_CA_BUNDLE" not in os.environ:
            os.environ["REQUESTS_CA_BUNDLE"] = os.environ["SSL_CERT_FILE"]
            stack.callback(os.environ.pop, "REQUESTS_CA_BUNDLE", None)
        yield


@contextmanager
def _urls_unlogged() -> Iterator[None]:
    def drop(_record: logging.LogRecord) -> bool:
        return False

    with ExitStack() as stack:
        for logger in map(logging.getLogger, _TALKATIVE_LOGGERS):
            logger.addFilter(drop)
            stack.callback(logger.removeFilter, drop)
        yield
