# From the project's root: docker build -f infra/Dockerfile -t chengpin .
FROM python:3.11-slim AS build
# A mirror of PyPI, where one is needed.
ARG UV_DEFAULT_INDEX
RUN pip install --no-cache-dir ${UV_DEFAULT_INDEX:+--index-url "$UV_DEFAULT_INDEX"} uv
WORKDIR /source
ENV VIRTUAL_ENV=/opt/chengpin UV_LINK_MODE=copy
# The dependencies are a layer of their own, which a change to the code leaves alone.
COPY pyproject.toml uv.lock README.md ./
RUN uv venv /opt/chengpin && uv export --frozen --no-dev --no-emit-project --quiet -o locked.txt && uv pip sync locked.txt
COPY chengpin chengpin
COPY chengpin_app chengpin_app
COPY deployments deployments
COPY flows flows
COPY tasks tasks
RUN uv pip install --no-deps .

FROM python:3.11-slim
COPY --from=build /opt/chengpin /opt/chengpin
RUN useradd --create-home --home-dir /data chengpin && install -d -o chengpin /secrets
USER chengpin
WORKDIR /data
ENV PATH=/opt/chengpin/bin:$PATH CHENGPIN_HOME=/data/chengpin AWS_EC2_METADATA_DISABLED=true PYTHONUNBUFFERED=1
CMD ["chengpin", "--help"]
