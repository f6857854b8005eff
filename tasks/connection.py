"""Whether Prefect's server can be used, and if not, what to do about it."""

import re

import httpx
from prefect import get_client
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, get_current_settings, temporary_settings

from windsieve.errors import WindsieveError
from windsieve.tasks.http_errors import explain

_LOG_IN = "Set PREFECT_API_AUTH_STRING to its user:password, or PREFECT_API_KEY to its key."
_WRONG_PATH = "PREFECT_API_URL should end in /api."
_REMEDIES = {401: _LOG_IN, 403: _LOG_IN, 404: _WRONG_PATH, 405: _WRONG_PATH}


def shown_url() -> str:
    """The address of the server in use, without any password."""
    return re.sub("//[^/]*@", "//", get_current_settings().api.url or "")


def check_server() -> None:
    """Ask as a flow would, and for more than `/health`, which needs no login."""
    try:
        client = get_client(sync_client=True)
    except OSError as error:
        raise WindsieveError(
            f"the certificates in {get_current_settings().api.ssl_cert_file} cannot be read "
            f"({error.strerror}). Correct SSL_CERT_FILE or PREFECT_API_SSL_CERT_FILE."
        ) from None
    except (ImportError, ValueError):  # httpx sets up every proxy, even one that it will not use
        raise WindsieveError(
            "a proxy in ALL_PROXY, HTTP_PROXY or HTTPS_PROXY cannot be used. "
            "Give it as http:// or socks5://."
        ) from None
    except httpx.InvalidURL:
        raise WindsieveError("PREFECT_API_URL, a proxy or NO_PROXY is not a valid URL.") from None
    try:
        with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 1}), client:
            client.read_flows(limit=1)
    except (httpx.HTTPError, ValueError) as error:
        status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else 0
        remedy = _REMEDIES.get(status, "To do without it, unset PREFECT_API_URL.")
        raise WindsieveError(
            f"the Prefect server at {shown_url()} cannot be used: {explain(error)} {remedy}"
        ) from None
