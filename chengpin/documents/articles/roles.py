"""What a piece of a newspaper page can be."""

from typing import Literal, get_args

Role = Literal["body", "title", "deck", "crosshead", "column", "byline", "caption", "picture", "furniture", "advert"]
"""A deck is a 引题 or 副题, and a column is a 栏目's name. Furniture is the masthead, heads, teasers and imprint."""
ROLES: tuple[Role, ...] = get_args(Role)
