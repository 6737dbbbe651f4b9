"""The public address of a reader site, under which its IIIF is published."""

from urllib.parse import quote

from pydantic import HttpUrl, ValidationError

from chengpin.core.messages import Catalogue
from chengpin.intake.values import Mistyped, as_code

message = Catalogue(__name__)

NO_ADDRESS = "none"


def as_site_address(value: object) -> str:
    """In ASCII and without its last slash, also where it is the shelf's address as a browser shows it."""
    text = as_code(value)
    if text.lower() in ("", NO_ADDRESS):
        return text.lower()
    try:
        url = HttpUrl(text.partition("#")[0])
    except ValidationError as error:
        raise Mistyped.of(message("job.site-address")) from error
    if url.query or url.username or url.password:
        raise Mistyped.of(message("job.site-address"))
    root = str(url).rstrip("?").removesuffix(url.path or "")
    return root + quote(url.path or "", safe="/%~:@+,=").removesuffix("/index.html").rstrip("/")
