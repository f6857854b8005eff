"""Why a request failed, in words that never hold its URL: that is often a secret."""

import ssl
from collections.abc import Iterator

import httpx


def explain(error: BaseException) -> str:
    """A sentence that begins in lower case. No library's own message is passed on."""
    for cause in causes(error):
        match cause:
            case httpx.HTTPStatusError(response=answer):
                status = f"{answer.status_code} {httpx.codes.get_reason_phrase(answer.status_code)}"
                moved = " Give the address that it has moved to." if answer.is_redirect else ""
                return f"it answered {status.strip()}.{moved}"
            case ssl.SSLCertVerificationError():
                return (
                    "its certificate is not trusted, has expired, or is for another name. "
                    "If it is from a private CA, set SSL_CERT_FILE to the CA's certificate."
                )
            case httpx.ProxyError():
                return "the proxy refused the connection. See HTTPS_PROXY and NO_PROXY."
            case httpx.InvalidURL() | httpx.UnsupportedProtocol():
                return "its address is not a valid URL."
            case httpx.TimeoutException():
                return "it did not answer in time."
            case OSError(strerror=str(words)):
                return f"the connection failed ({words})."
    return f"the request failed ({type(error).__name__})."


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """An error, and those that led to it, down to the request that failed."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
