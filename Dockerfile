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
    && uv pip install --system --no-cache . \
    && useradd --create-home --uid 1000 monitor \
    && install -d -o monitor /data

USER monitor
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=90s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=4)"]
ENTRYPOINT ["hypoxia-monitor"]
CMD ["serve", "--host", "0.0.0.0"]
