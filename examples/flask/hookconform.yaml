version: 1
endpoints:
  - name: flask
    provider: truv
    launch:
      # gevent keeps one slow request from holding up the others. Threads would
      # too, but make response times noisier, which hides small leaks.
      cmd: gunicorn --bind 127.0.0.1:$PORT --worker-class gevent app:app
      path: /webhooks/truv
    events: [task-status-updated]
    effects:
      sql:
        driver: sqlite
        dsn: data/tasks.db
        query: >
          SELECT count(*), tasks.status
          FROM history JOIN tasks USING (task_id)
          WHERE task_id = ?
    source: .
