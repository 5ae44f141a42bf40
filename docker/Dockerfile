# Build from the top of the checkout: docker build -f docker/Dockerfile .
FROM debian:12-slim AS base
SHELL ["/bin/bash", "-euo", "pipefail", "-c"]
COPY scripts/lib/packages.sh /usr/local/lib/packages.sh

FROM base AS build
RUN source /usr/local/lib/packages.sh && install_missing "${build_packages[@]}" "${packaging_packages[@]}"
COPY . /src
RUN /src/scripts/package /out

FROM base AS prometheus
RUN source /usr/local/lib/packages.sh && install_missing "${prometheus_image_packages[@]}" \
    && rm -rf /var/lib/apt/lists/*
COPY docker/prometheus.yml /etc/prometheus/prometheus.yml
COPY config/monitoring /etc/prometheus/cbcd
USER prometheus
EXPOSE 9090
ENTRYPOINT ["prometheus", "--config.file=/etc/prometheus/prometheus.yml"]

FROM base AS snmptrapd
RUN source /usr/local/lib/packages.sh && install_missing "${snmptrapd_image_packages[@]}" \
    && rm -rf /var/lib/apt/lists/*
COPY docker/SNMPv2-SMI.txt proto/CBCD-MIB.txt /mibs/
ENV SNMP_PERSISTENT_DIR=/tmp/snmp
USER nobody
EXPOSE 1162/udp
ENTRYPOINT ["/usr/sbin/snmptrapd", "-f", "-n", "-X", "-Lo", "-OQsa", "-M", "/mibs", "-m", "CBCD-MIB"]
CMD ["-C", "-c", "/etc/snmp/snmptrapd.conf", "udp:1162"]

# Last, so that it is the default. It holds cbc-sim too, and no configuration.
FROM base AS cbcd
RUN --mount=type=bind,from=build,source=/out,target=/out \
    source /usr/local/lib/packages.sh && install_missing "${cbcd_image_packages[@]}" \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /out/*.deb \
    && install -d -o cbcd -g cbcd -m 700 /var/lib/cbcd \
    && rm -rf /var/lib/apt/lists/*
USER cbcd
VOLUME /var/lib/cbcd
EXPOSE 8080
ENTRYPOINT ["cbcd"]
CMD ["--config", "/etc/cbcd/cbcd.toml"]
