# The monitor with one simulated subject. docs/developers/docker.md has the variant for a real amplifier.
services:
  # LSL stays on loopback, so the other two share a network namespace. It belongs to neither,
  # since a container that restarts gets a new one and leaves the other behind.
  network:
    build: .
    entrypoint: ["sleep", "infinity"]
    init: true
    ports:
      - "127.0.0.1:8000:8000"
    restart: unless-stopped
    healthcheck:
      disable: true

  monitor:
    build: .
    command: ["serve", "--host", "0.0.0.0", "--stream", "simulated", "--subject", "SIM-01"]
    environment:
      HYPOXIA_MONITOR_OPERATOR_TOKEN: "${HYPOXIA_MONITOR_OPERATOR_TOKEN:?set it to 16 or more random characters}"
      HYPOXIA_MONITOR_VIEWER_TOKEN: "${HYPOXIA_MONITOR_VIEWER_TOKEN:-}"
    network_mode: "service:network"
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 20s

  simulator:
    build: .
    command: ["simulate", "--scenario", "low", "--name", "simulated"]
    network_mode: "service:network"
    stop_signal: SIGINT
    healthcheck:
      disable: true

volumes:
  data:
