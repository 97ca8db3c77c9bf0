FROM python:3.11-slim-bookworm

ENV PYTHONUNBUFFERED=1 \
    HYPOXIA_MONITOR_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/home/monitor/.cache/numba

WORKDIR /app
COPY pyproject.toml README.md LICENSE ./
COPY src src
COPY docs/lab/operator*.md docs/lab/
# uv reads the tested versions from pyproject.toml.
RUN pip install --no-cache-dir uv \
    && uv pip install --system --no-cache --compile-bytecode . \
    && useradd --create-home --uid 1000 monitor \
    && install -d -o monitor /data
# pylsl brings liblsl only for x86-64. MNE-LSL's wheel has it for ARM too.
RUN if [ "$(uname -m)" != x86_64 ]; then \
        uv pip install --system --no-cache --no-deps --only-binary :all: --target /opt mne-lsl \
        && ln -s /opt/mne_lsl/lsl/lib/liblsl.so.* /usr/local/lib/liblsl.so; \
    fi \
    && python -c "import pylsl"

USER monitor
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=90s \
    CMD ["python", "-m", "hypoxia_monitor.cli.health_check"]
ENTRYPOINT ["hypoxia-monitor"]
CMD ["serve", "--host", "0.0.0.0"]
