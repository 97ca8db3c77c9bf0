# The monitor for a real amplifier, whose LSL stream only the host's network can reach. Linux only.
services:
  monitor:
    build: .
    command: ["serve", "--lab-network"]
    network_mode: host
    volumes:
      - data:/data
    restart: unless-stopped
    stop_grace_period: 20s

volumes:
  data:
