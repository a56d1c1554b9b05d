"""The status of each verification task, and its history, in SQLite."""

import sqlite3
import threading
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

SCHEMA = """
PRAGMA journal_mode = WAL;
CREATE TABLE IF NOT EXISTS handled (webhook_id TEXT PRIMARY KEY);
CREATE TABLE IF NOT EXISTS tasks (
    task_id TEXT PRIMARY KEY, status TEXT NOT NULL, updated_at REAL NOT NULL
);
CREATE TABLE IF NOT EXISTS history (
    task_id TEXT NOT NULL, status TEXT NOT NULL, updated_at REAL NOT NULL
);
CREATE INDEX IF NOT EXISTS history_by_task ON history (task_id);
"""

# Events can arrive in any order, so an older one leaves the status alone.
KEEP_NEWEST = """
INSERT INTO tasks VALUES (?, ?, ?) ON CONFLICT (task_id) DO UPDATE
SET status = excluded.status, updated_at = excluded.updated_at
WHERE excluded.updated_at >= tasks.updated_at
"""


@dataclass(frozen=True)
class StatusChange:
    """What one task-status-updated event says."""

    webhook_id: str
    task_id: str
    status: str
    updated_at: datetime


class TaskStore:
    """A database that threads, and other processes, may share."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._lock = threading.Lock()
        self._db = sqlite3.connect(path, check_same_thread=False)
        self._db.executescript(SCHEMA)

    def apply_once(self, change: StatusChange) -> None:
        """Apply a change, unless its event has been handled before.

        The event's id is claimed in the same transaction as the work, so a
        failure undoes both and Truv's retry gets another chance.
        """
        row = (change.task_id, change.status, change.updated_at.timestamp())
        with self._lock, self._db:
            claim = self._db.execute(
                "INSERT OR IGNORE INTO handled VALUES (?)",
                (change.webhook_id,),
            )
            if claim.rowcount == 1:
                self._db.execute("INSERT INTO history VALUES (?, ?, ?)", row)
                self._db.execute(KEEP_NEWEST, row)
