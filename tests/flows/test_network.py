"""Proxies, private CAs and refusals, on the way to a webhook or to Prefect's server."""

import logging
import os
import urllib.request

import pytest
from prefect.settings import PREFECT_API_SSL_CERT_FILE, PREFECT_API_URL, temporary_settings

from tests.operations.endpoints import endpoint, private_certificate
from tests.operations.processes import free_port
from tests.workspaces import cli, new_workspace
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.outbox import NotSentError
from windsieve.offline import set_prefect_defaults
from windsieve.tasks.channels import deliver

ALERTS = [Alert("silent", "T1", "Silent.")]


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    """One with no proxy, which a test may change freely."""
    kept = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    monkeypatch.setattr(os, "environ", kept)
    return kept


@pytest.mark.parametrize("proxy", ["HTTP_PROXY", "http_proxy", "ALL_PROXY", "all_proxy"])
def test_a_webhook_is_reached_through_the_proxy(environment, proxy):
    with endpoint() as hook, endpoint() as go_between:
        environment[proxy] = go_between.url
        deliver("webhook_url", f"{hook.url}/a", ALERTS)
    assert (go_between.paths, hook.paths) == ([f"{hook.url}/a"], [])


@pytest.mark.parametrize("proxy", ["HTTP_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"])
@pytest.mark.parametrize(
    "exempt", [{}, {"NO_PROXY": "a.test, b.test"}, {"no_proxy": "a.test"}, {"NO_PROXY": "*"}]
)
def test_loopback_is_not_and_other_exemptions_stay(environment, proxy, exempt):
    with endpoint() as hook, endpoint() as go_between:
        environment |= {proxy: go_between.url} | exempt
        set_prefect_defaults()
        once = environment.copy()
        set_prefect_defaults()
        deliver("webhook_url", f"{hook.url}/a", ALERTS)
    assert (go_between.paths, hook.paths) == ([], ["/a"])
    assert environment == once
    assert bool(urllib.request.proxy_bypass_environment("a.test")) == bool(exempt)


def test_a_webhook_with_a_private_ca_is_trusted_once_that_is_named(tmp_path, environment):
    certificate = private_certificate(tmp_path)
    with endpoint(certificate=certificate) as hook:
        with pytest.raises(NotSentError, match="set SSL_CERT_FILE"):
            deliver("webhook_url", hook.url, ALERTS)
        environment["SSL_CERT_FILE"] = str(certificate)
        deliver("webhook_url", hook.url, ALERTS)
    assert [body["text"] for body in hook.bodies] == ["T1: Silent."]


@pytest.mark.parametrize(
    ("url", "status", "why"),
    [
        ("{hook}/s3cret", 308, "308 Permanent Redirect. Give the address"),
        ("{hook}/?key=s3cret", 302, "302 Found"),
        ("{hook}/s3cret and more", 404, "404 Not Found"),
        ("{hook}/s3cret/é", 500, "500 Internal Server Error"),
        ("{hook}/s3cret\tx", 200, "not a valid URL"),
        ("http://127.0.0.1:s3cret/", 200, "not a valid URL"),
        ("http://me:s3cret@127.0.0.1:{closed}/s3cret", 200, "connection failed"),
    ],
)
def test_a_webhook_s_failure_is_told_without_its_secret(url, status, why, caplog):
    caplog.set_level(logging.INFO, "httpx")
    with endpoint(status) as hook, pytest.raises(NotSentError, match=why) as failure:
        deliver("webhook_url", url.format(hook=hook.url, closed=free_port()), ALERTS)
    assert "s3cret" not in f"{failure.value} {caplog.text}"


def refusal(folder, url, certificates=None):
    """What `nightly` says of this server."""
    settings = {PREFECT_API_URL: url, PREFECT_API_SSL_CERT_FILE: certificates or ""}
    with temporary_settings(settings):
        result = cli("nightly", "-w", new_workspace(folder).root)
    assert result.exit_code == 1
    return result.stderr


@pytest.mark.parametrize(
    ("status", "remedy"),
    [(401, "Set PREFECT_API_AUTH_STRING"), (403, "PREFECT_API_KEY"), (404, "end in /api")],
)
def test_a_server_that_refuses_is_named_with_the_remedy(tmp_path, status, remedy):
    with endpoint(status) as server:
        said = refusal(tmp_path, server.url.replace("//", "//me:s3cret@"))
    assert f"{server.url} cannot be used: it answered {status}" in said
    assert remedy in said


def test_a_server_s_private_ca_is_taken_from_prefect_s_settings(tmp_path):
    certificate = private_certificate(tmp_path)
    with endpoint(401, certificate) as server:
        assert "set SSL_CERT_FILE" in refusal(tmp_path / "a", server.url)
        assert "answered 401" in refusal(tmp_path / "b", server.url, str(certificate))
        assert "gone.crt cannot be read" in refusal(tmp_path / "c", server.url, "gone.crt")


def test_a_socks_proxy_is_not_asked_for_a_server_on_loopback(tmp_path, environment):
    environment["ALL_PROXY"] = f"socks5://127.0.0.1:{free_port()}"
    set_prefect_defaults()
    with endpoint(401) as server:
        assert "answered 401" in refusal(tmp_path, server.url)


def test_a_proxy_that_cannot_be_used_is_named(tmp_path, environment):
    with endpoint() as server:
        environment["ALL_PROXY"] = server.url.replace("http", "socks4")
        assert "a proxy in ALL_PROXY" in refusal(tmp_path, server.url)
