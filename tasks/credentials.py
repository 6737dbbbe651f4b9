"""S3 credentials kept in Prefect, for sites that would not put them on every worker."""

import os
import time
from typing import Literal

from prefect.blocks.core import Block
from pydantic import Field, SecretStr

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.storage.addressing import ADDRESSING, needs_virtual_hosts

message = Catalogue(__name__)

VARIABLE = "CHENGPIN_S3_BLOCK"
_FRESH_SECONDS = 60
_loaded: dict[str, float] = {}
_own: dict[str, str | None] = {}
"""What this machine had set, before a block first overrode it."""


class ChengpinS3(Block):
    """chengpin 读写 S3 所用的地址和密钥。启动时用 --s3-block 指定它的名字。"""

    _block_type_name = "chengpin S3"
    _block_type_slug = "chengpin-s3"

    endpoint_url: str = Field("", title="服务地址", description="如 https://s3.example.org；AWS 本身可留空")
    access_key_id: SecretStr = Field(title="访问密钥 ID")
    secret_access_key: SecretStr = Field(title="私有访问密钥")
    region: str = Field("us-east-1", title="区域")
    addressing: Literal["auto", "virtual", "path"] = Field(
        "auto",
        title="寻址方式",
        description="virtual 把桶名放在域名里，path 放在路径里；auto 对阿里云 OSS、腾讯云 COS 和华为云 OBS 用 virtual",
    )


def use_s3_block() -> None:
    """Hands boto3 the block that CHENGPIN_S3_BLOCK names, if it names one. An edited block is seen within a minute."""
    name = os.environ.get(VARIABLE, "").strip()
    if not name or (name in _loaded and time.monotonic() - _loaded[name] < _FRESH_SECONDS):
        return
    try:
        block = ChengpinS3.load(name, _sync=True)  # type: ignore[call-arg]
    except ValueError:
        raise BadInput.of_setup(VARIABLE, message("s3.no-block", name=name)) from None
    assert isinstance(block, ChengpinS3)
    for variable in ("AWS_PROFILE", "AWS_SESSION_TOKEN", "AWS_ENDPOINT_URL_S3"):
        os.environ.pop(variable, None)
    os.environ.update(
        AWS_ACCESS_KEY_ID=block.access_key_id.get_secret_value().strip(),
        AWS_SECRET_ACCESS_KEY=block.secret_access_key.get_secret_value().strip(),
        AWS_DEFAULT_REGION=block.region.strip() or "us-east-1",
    )
    endpoint = block.endpoint_url.strip()
    _override("AWS_ENDPOINT_URL", endpoint)
    if block.addressing == "auto":
        _override(ADDRESSING, "virtual" if needs_virtual_hosts(endpoint) else "")
    else:
        _override(ADDRESSING, block.addressing)
    _loaded[name] = time.monotonic()


def _override(variable: str, value: str) -> None:
    """Where the block says nothing, or no longer does, the machine's own value holds."""
    own = _own.setdefault(variable, os.environ.get(variable))
    if chosen := value or own:
        os.environ[variable] = chosen
    else:
        os.environ.pop(variable, None)
