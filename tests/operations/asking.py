"""What Prefect's API tells its UI."""

import httpx


def ask(url, kind, **body):
    return httpx.post(f"{url}/{kind}/filter", json=body).raise_for_status().json()


def deployment(url, name, flow="nightly"):
    return httpx.get(f"{url}/deployments/name/{flow}/{name}").raise_for_status().json()


def runs_of(url, name):
    """The runs of the nightly deployment of this name."""
    return ask(url, "flow_runs", deployments={"id": {"any_": [deployment(url, name)["id"]]}})


def set_state(url, run_id, kind, **more):
    body = {"state": {"type": kind} | more}
    answer = httpx.post(f"{url}/flow_runs/{run_id}/set_state", json=body).raise_for_status()
    return answer.json()["state"]["type"]


def is_up(url, **options):
    try:
        return httpx.get(f"{url}/health", **options).is_success
    except httpx.TransportError:
        return False
