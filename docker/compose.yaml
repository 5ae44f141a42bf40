# A lab on one host. Run docker/setup first: it makes the secrets. See docs/containers.md.
x-confined: &confined
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  cbcd:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: cbcd}
    depends_on: [cbc-sim, snmptrapd]
    volumes:
      - ./local/cbcd.toml:/etc/cbcd/cbcd.toml:ro
      - store:/var/lib/cbcd
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      test: [CMD, curl, --fail, --silent, --noproxy, "*", "http://127.0.0.1:8080/healthz"]
      interval: 10s
    networks: [lab]

  cbc-sim:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: cbcd}
    entrypoint: [cbc-sim, --scenario, /etc/cbc-sim/scenario.toml]
    volumes:
      - ./scenario.toml:/etc/cbc-sim/scenario.toml:ro
      - ./cells.csv:/etc/cbc-sim/cells.csv:ro
    ports: ["127.0.0.1:8090:8090"]
    networks:
      # cbcd takes an MME's address as a number.
      lab: {ipv4_address: 172.29.168.200}

  prometheus:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: prometheus}
    volumes:
      - ./local/prometheus.token:/run/secrets/cbcd.token:ro
      - metrics:/var/lib/prometheus
    ports: ["127.0.0.1:9090:9090"]
    networks: [lab]

  snmptrapd:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: snmptrapd}
    volumes:
      - ./local/snmptrapd.conf:/etc/snmp/snmptrapd.conf:ro
    networks:
      lab: {ipv4_address: 172.29.168.201}

networks:
  lab:
    ipam:
      config: [{subnet: 172.29.168.0/24}]

volumes:
  store:
  metrics:
