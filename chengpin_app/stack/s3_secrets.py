"""What SeaweedFS's parts show to one another. S3's keys guard the S3 port alone.

As a program, it runs the `weed` command that follows with such secrets. With `--into FOLDER` it leaves them there,
for a container that has no Python.
"""

import os
import secrets
import shlex
import sys
import tempfile
from datetime import UTC, datetime
from ipaddress import ip_address
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from chengpin_app.stack.server import HOST

_SIGNED = ("SIGNING", "SIGNING_READ", "FILER_SIGNING", "FILER_SIGNING_READ")
_GRPC = ("MASTER", "VOLUME", "FILER", "S3", "CLIENT")
_HTTPS = ("MASTER", "VOLUME", "CLIENT")


def inner_secrets(folder: Path) -> dict[str, str]:
    """Variables for one start: mutual TLS, and signed tokens besides. No stored data depends on them."""
    folder.mkdir(parents=True, exist_ok=True)
    pem = folder / "inner.pem"
    pem.unlink(missing_ok=True)
    pem.touch(mode=0o600)
    pem.write_bytes(_key_and_certificate())
    return {
        **{f"WEED_JWT_{use}_KEY": secrets.token_hex(32) for use in _SIGNED},
        **{f"WEED_GRPC_{part}_{kind}": str(pem) for part in _GRPC for kind in ("CERT", "KEY")},
        **{f"WEED_HTTPS_{part}_{kind}": str(pem) for part in _HTTPS for kind in ("CERT", "KEY", "CA")},
        "WEED_GRPC_CA": str(pem),
        "WEED_HTTPS_CLIENT_ENABLED": "true",
    }


def _key_and_certificate() -> bytes:
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "chengpin")])
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        # Good whatever the clock is set to meanwhile.
        .not_valid_before(datetime(1970, 1, 2, tzinfo=UTC))
        .not_valid_after(datetime(9999, 1, 1, tzinfo=UTC))
        .add_extension(x509.BasicConstraints(ca=True, path_length=0), critical=True)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(HOST))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return private + certificate.public_bytes(pem)


def _leave_in(folder: Path) -> None:
    lines = [f"export {name}={shlex.quote(value)}\n" for name, value in inner_secrets(folder).items()]
    (script := folder / "variables").touch(mode=0o600)
    script.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    if sys.argv[1] == "--into":
        _leave_in(Path(sys.argv[2]))
    else:
        variables = inner_secrets(Path(tempfile.mkdtemp(prefix="chengpin-")))
        os.execvpe(sys.argv[1], sys.argv[1:], {**os.environ, **variables})
