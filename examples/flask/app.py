"""Receives Truv's task-status-updated webhook."""

import hashlib
import hmac
import json
import os
from datetime import datetime
from pathlib import Path

from flask import Flask, request

from tasks import StatusChange, TaskStore

MAX_BODY_BYTES = 1024 * 1024

if not os.environ.get("HOOKCONFORM_SECRET"):
    raise RuntimeError("Set HOOKCONFORM_SECRET to the access secret.")
SECRETS = [
    os.environ[name].encode()
    for name in ("HOOKCONFORM_SECRET", "HOOKCONFORM_PREVIOUS_SECRET")
    if os.environ.get(name)
]

app = Flask(__name__)
store = TaskStore(Path("data/tasks.db"))


def is_from_truv(body: bytes, signature: str) -> bool:
    """Tell whether one of the secrets signed these very bytes."""
    # compare_digest raises an error for text that is not ASCII.
    given = signature.encode()
    for secret in SECRETS:
        digest = hmac.new(secret, body, hashlib.sha256).hexdigest()
        expected = f"v1={digest}".encode()
        if hmac.compare_digest(expected, given):
            return True
    return False


def parse_status_change(body: bytes) -> StatusChange | None:
    """Return the change that an event reports, or None for other types."""
    match json.loads(body):
        case {
            "event_type": "task-status-updated",
            "webhook_id": str(webhook_id),
            "task_id": str(task_id),
            "status": str(status),
            "updated_at": str(updated_at),
        }:
            when = datetime.fromisoformat(updated_at)
            return StatusChange(webhook_id, task_id, status, when)
        case {"event_type": "task-status-updated"}:
            raise ValueError("a field is missing or is not text")
    return None


@app.post("/webhooks/truv")
def receive() -> tuple[str, int]:
    """Acknowledge a genuine event, once any change is committed."""
    # A chunked body has no Content-Length, so the read itself is bounded.
    body = request.stream.read(MAX_BODY_BYTES + 1)
    if len(body) > MAX_BODY_BYTES:
        return "", 413
    if not is_from_truv(body, request.headers.get("X-WEBHOOK-SIGN", "")):
        return "", 401
    try:
        change = parse_status_change(body)
    except ValueError:
        return "", 400
    # Other types are acknowledged too, or Truv would keep sending them.
    if change is not None:
        store.apply_once(change)
    return "", 204
