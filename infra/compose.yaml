# Copy env.example to .env, fill it in, and: docker compose up --build --detach
name: chengpin

x-chengpin: &chengpin
  image: chengpin
  pull_policy: never
  init: true
  restart: unless-stopped
  stop_grace_period: 45s
  logging: { driver: local }  # it rotates

x-s3-keys: &s3-keys
  AWS_ACCESS_KEY_ID: chengpin
  AWS_SECRET_ACCESS_KEY: ${S3_SECRET:?set it in .env}

x-client: &client
  <<: *s3-keys
  AWS_ENDPOINT_URL: http://s3:8333
  AWS_DEFAULT_REGION: us-east-1
  CHENGPIN_S3_ADDRESSING: path
  CHENGPIN_PASSWORD: ${CHENGPIN_PASSWORD:?set it in .env}

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: chengpin
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it in .env}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, chengpin]
      interval: 5s
      retries: 30

  # Only the S3 port asks for keys. These secrets shut SeaweedFS's others.
  secrets:
    <<: *chengpin
    # The only service that builds the image. The others start after it.
    build: { context: .., dockerfile: infra/Dockerfile, args: [UV_DEFAULT_INDEX] }
    pull_policy: build
    restart: on-failure
    command: python -m chengpin_app.stack.s3_secrets --into /secrets
    volumes: [secrets:/secrets]

  s3:
    # Never lower this version, nor drop large_disk: either would misread the data.
    image: chrislusf/seaweedfs:4.48_large_disk
    restart: unless-stopped
    stop_grace_period: 45s
    logging: { driver: local }
    depends_on:
      secrets: { condition: service_completed_successfully }
    entrypoint: [sh, -c, '. /secrets/variables && exec "$$@"', sh]
    command: >-
      weed server -dir=/data -ip=127.0.0.1 -ip.bind=127.0.0.1 -s3 -s3.ip.bind=0.0.0.0 -s3.port=8333
      -master.telemetry=false -master.peers=none -master.volumeSizeLimitMB=1024 -s3.port.iceberg=0 -s3.port.lance=0
      -disableHttp -filer.disableHttp -volume.max=0 -volume.preStopSeconds=0
    environment: *s3-keys
    volumes: [s3:/data, "secrets:/secrets:ro"]
    ports: ["${BIND:-127.0.0.1}:4202:8333"]

  bucket:
    <<: *chengpin
    restart: on-failure
    command:
      - python
      - -c
      - |
        import boto3
        s3 = boto3.client("s3")
        if "chengpin" not in [bucket["Name"] for bucket in s3.list_buckets()["Buckets"]]:
            s3.create_bucket(Bucket="chengpin")
    environment: *client
    depends_on: [s3]

  prefect:
    <<: *chengpin
    command: chengpin up --host 0.0.0.0 --known-as ${KNOWN_AS:-localhost} --jobs 0 --time-zone ${TIME_ZONE:-Asia/Shanghai}
    environment:
      <<: *client
      CHENGPIN_DATABASE_URL: postgresql://chengpin:${DATABASE_PASSWORD}@database/chengpin
    volumes: [home:/data]
    ports: ["${BIND:-127.0.0.1}:4200:4200", "${BIND:-127.0.0.1}:4201:4201"]
    depends_on:
      database: { condition: service_healthy }
      bucket: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 10s
      start_period: 3m

  worker:
    <<: *chengpin
    command: chengpin worker
    environment:
      <<: *client
      PREFECT_API_URL: http://prefect:4200/api
      CHENGPIN_WORKERS: ${PAGES_AT_ONCE:-}
      CHENGPIN_WEBHOOK_URL: ${CHENGPIN_WEBHOOK_URL:-}
    deploy: { replicas: "${WORKERS:-2}" }
    depends_on:
      prefect: { condition: service_healthy }

volumes:
  database:
  home:
  s3:
  secrets:
