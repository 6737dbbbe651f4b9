"""The S3 block, as a worker reads it from Prefect."""

import copy
import os
import uuid
from unittest.mock import patch

import pytest
from prefect import flow, get_client
from prefect.client.schemas.actions import BlockDocumentCreate, BlockSchemaCreate

from chengpin.core.errors import BadInput
from tasks import credentials
from tasks.credentials import ChengpinS3, use_s3_block
from tasks.policy import call, step
from tests.helpers.proxy import error, proxy_to

KEYS = {"access_key_id": "dummy", "secret_access_key": "dummy"}
STYLE = "CHENGPIN_S3_ADDRESSING"


@pytest.fixture
def name(prefect_server, monkeypatch):
    name = uuid.uuid4().hex
    monkeypatch.setattr(credentials, "_own", {})
    monkeypatch.setattr(credentials, "_FRESH_SECONDS", 0)
    with patch.dict(os.environ, CHENGPIN_S3_BLOCK=name):
        yield name


def test_the_style_comes_from_the_block_then_the_endpoint_then_the_machine(name):
    assert os.environ[STYLE] == "path"
    for endpoint, addressing, expected in [
        ("http://127.0.0.1:1", "virtual", "virtual"),
        ("http://127.0.0.1:1", "auto", "path"),
        ("https://oss-cn-hangzhou.aliyuncs.com", "auto", "virtual"),
        ("https://oss-cn-hangzhou.aliyuncs.com", "path", "path"),
    ]:
        ChengpinS3(endpoint_url=endpoint, addressing=addressing, **KEYS).save(name, overwrite=True)
        use_s3_block()
        assert (os.environ["AWS_ENDPOINT_URL"], os.environ[STYLE]) == (endpoint, expected)


def test_a_block_saved_without_a_style_loads(name):
    ChengpinS3.register_type_and_schema()
    fields = copy.deepcopy(ChengpinS3.model_json_schema())
    del fields["properties"]["addressing"]
    with get_client(sync_client=True) as client:
        kind = client.read_block_type_by_slug("chengpin-s3").id
        schema = client.create_block_schema(BlockSchemaCreate(fields=fields, block_type_id=kind)).id
        data = KEYS | {"endpoint_url": "http://127.0.0.1:1", "region": "cn-north-4"}
        client.create_block_document(
            BlockDocumentCreate(name=name, data=data, block_schema_id=schema, block_type_id=kind)
        )
    os.environ[STYLE] = "virtual"
    use_s3_block()
    assert (os.environ["AWS_DEFAULT_REGION"], os.environ[STYLE]) == ("cn-north-4", "virtual")


def test_a_task_does_not_repeat_a_lasting_error(prefect_server, s3_server, bucket, monkeypatch):
    @step("read")
    def read():
        return bucket.read("a")

    with proxy_to(s3_server.endpoint) as proxy:
        proxy.answer = lambda _: error(403, "InvalidObjectState")
        monkeypatch.setenv("AWS_ENDPOINT_URL_S3", proxy.endpoint)
        with pytest.raises(BadInput, match="Restore it"):
            flow(lambda: call(read), name="reading")()
    assert len(proxy.requests) == 1
