# Tests a fleet in four pods, which leave shard-1.json to shard-4.json on a shared volume.
# It needs a ConfigMap with fleet.yaml, a Secret with the variables that the file names,
# and a claim with the access mode ReadWriteMany.
apiVersion: batch/v1
kind: Job
metadata:
  name: hookconform
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  backoffLimit: 4
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 65532, fsGroup: 65532}
      containers:
        - name: hookconform
          image: registry.example/hookconform-with-shell:1
          # Kubernetes counts from 0, and shards from 1. A pod has done its work if it
          # wrote a report, whatever the verdict: that is for report merge to give.
          command:
            - sh
            - -c
            - |
              shard=$((JOB_COMPLETION_INDEX + 1))
              report="$REPORTS/shard-$shard.json"
              rm -f "$report"
              hookconform run --config "$CONFIG" --shard "$shard/$SHARDS" --report "json=$report"
              test -s "$report"
          env:
            - {name: SHARDS, value: "4"} # the same as completions
            - {name: CONFIG, value: /config/fleet.yaml}
            - {name: REPORTS, value: /reports}
          envFrom:
            - secretRef: {name: hookconform-secrets}
          # A whole core keeps the timing measurement from being throttled.
          resources:
            requests: {cpu: "1", memory: 512Mi}
          volumeMounts:
            - {name: config, mountPath: /config, readOnly: true}
            - {name: reports, mountPath: /reports}
      volumes:
        - name: config
          configMap: {name: hookconform-fleet}
        - name: reports
          persistentVolumeClaim: {claimName: hookconform-reports}
