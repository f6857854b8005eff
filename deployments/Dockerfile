# Build from the repository's root: docker build -f deployments/Dockerfile -t windsieve .
FROM python:3.11-slim

ENV DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    WINDSIEVE_WORKSPACE=/workspace

WORKDIR /opt/windsieve
COPY . .
RUN pip install --no-cache-dir -c constraints.txt . \
    && useradd --create-home --uid 1000 windsieve \
    && install -d -o windsieve /workspace

USER windsieve
CMD ["windsieve", "--help"]
