# `meterhouse run` every hour, on a workspace whose settings and price book come from ConfigMaps:
#   kubectl create configmap meterhouse-settings --from-file=meterhouse.toml
#   kubectl create configmap meterhouse-seeds --from-file=seeds/
#   kubectl create secret generic meterhouse --from-literal=METERHOUSE_ERP_PASSWORD=...
# A ConfigMap has no folders, so keep .promql files directly in seeds/.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: meterhouse
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: meterhouse
spec:
  schedule: "10 * * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      # The next hour's run takes up whatever this one left.
      backoffLimit: 0
      template:
        spec:
          restartPolicy: Never
          securityContext: {runAsNonRoot: true, runAsUser: 65534, fsGroup: 65534}
          # The volume can be mounted on one node at a time, and the exporter below has it too.
          affinity:
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - topologyKey: kubernetes.io/hostname
                  labelSelector:
                    matchLabels: {app: meterhouse-metrics}
          containers:
            - name: meterhouse
              image: meterhouse  # built from deploy/Dockerfile
              args: [-C, /workspace, run]
              envFrom:
                - secretRef: {name: meterhouse, optional: true}
              # Set warehouse.memory_limit to about two thirds of the limit.
              resources:
                requests: {cpu: "1", memory: 2Gi}
                limits: {memory: 6Gi}
              volumeMounts:
                - {name: workspace, mountPath: /workspace}
                - {name: settings, mountPath: /workspace/meterhouse.toml, subPath: meterhouse.toml}
                - {name: seeds, mountPath: /workspace/seeds}
          volumes:
            - name: workspace
              persistentVolumeClaim: {claimName: meterhouse}
            - name: settings
              configMap: {name: meterhouse-settings}
            - name: seeds
              configMap: {name: meterhouse-seeds}
---
# Serves the workspace's meterhouse.prom between runs.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: meterhouse-metrics
spec:
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: meterhouse-metrics}
  template:
    metadata:
      labels: {app: meterhouse-metrics}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9100"}
    spec:
      securityContext: {runAsNonRoot: true, runAsUser: 65534, fsGroup: 65534}
      containers:
        - name: node-exporter
          image: prom/node-exporter:v1.8.2
          args: [--collector.disable-defaults, --collector.textfile, --collector.textfile.directory=/workspace]
          ports:
            - {name: metrics, containerPort: 9100}
          volumeMounts:
            - {name: workspace, mountPath: /workspace, readOnly: true}
      volumes:
        - name: workspace
          persistentVolumeClaim: {claimName: meterhouse}
