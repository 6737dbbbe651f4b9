# From the project's root: docker build -f infra/Dockerfile -t chengpin .
FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
WORKDIR /source
ENV UV_PROJECT_ENVIRONMENT=/opt/chengpin UV_LINK_MODE=copy
# The dependencies are a layer of their own, which a change to the code leaves alone.
COPY pyproject.toml uv.lock README.md ./
RUN uv sync --frozen --no-dev --no-install-project
COPY chengpin chengpin
COPY chengpin_app chengpin_app
COPY deployments deployments
COPY flows flows
COPY tasks tasks
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
COPY --from=build /opt/chengpin /opt/chengpin
RUN useradd --create-home --home-dir /data chengpin
USER chengpin
WORKDIR /data
ENV PATH=/opt/chengpin/bin:$PATH CHENGPIN_HOME=/data/chengpin AWS_EC2_METADATA_DISABLED=true PYTHONUNBUFFERED=1
CMD ["chengpin", "--help"]
