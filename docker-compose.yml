# The monitor with one simulated subject. docs/docker.md has the variant for a real amplifier.
services:
  monitor:
    build: .
    command: ["serve", "--host", "0.0.0.0", "--stream", "simulated", "--subject", "SIM-01"]
    environment:
      HYPOXIA_MONITOR_OPERATOR_TOKEN: "${HYPOXIA_MONITOR_OPERATOR_TOKEN:?set it to 16 or more random characters}"
      HYPOXIA_MONITOR_VIEWER_TOKEN: "${HYPOXIA_MONITOR_VIEWER_TOKEN:-}"
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 20s

  simulator:
    build: .
    command: ["simulate", "--scenario", "low", "--name", "simulated"]
    # LSL stays on loopback, so the two share one network namespace.
    network_mode: "service:monitor"
    stop_signal: SIGINT
    healthcheck:
      disable: true

volumes:
  data:
