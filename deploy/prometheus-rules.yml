groups:
  - name: carecenter
    rules:
      - alert: CareCenterUnreachable
        expr: absent(carecenter_up)
        for: 1m
      - alert: CareCenterPartDown
        expr: carecenter_up == 0
        for: 1m
      - alert: CareCenterUrgentWorkLate
        expr: carecenter_queue_age_seconds{queue!="logs"} > 120
      - alert: CareCenterLogsLate
        expr: carecenter_queue_age_seconds{queue="logs"} > 1800
      - alert: CareCenterAlertUntaken
        expr: carecenter_untaken_alert_age_seconds > 600
      - alert: CareCenterDiskLow
        expr: carecenter_disk_free_bytes < 5e9
