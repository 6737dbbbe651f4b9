"""Published models, pinned by hash. Only `fetch` uses the network.

    weights = verified_folder("bert-base-chinese") / "model.safetensors"
    identity = known_model("bert-base-chinese").identity  # for `Stage.models`; it reads no file

A model is added by a table in known.toml.
"""

from chengpin.models.fetching import fetch
from chengpin.models.known import Model, PinnedFile, known_model, known_models
from chengpin.models.local import folder_of, verified_folder

__all__ = ["Model", "PinnedFile", "fetch", "folder_of", "known_model", "known_models", "verified_folder"]
