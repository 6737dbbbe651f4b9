"""A relay on loopback that makes a local server answer as late as a distant one."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread
from urllib.parse import urlsplit


@contextmanager
def at_a_distance(endpoint: str, round_trip: float) -> Iterator[str]:
    """The relay's address. It delays every byte by half of `round_trip` seconds, and limits no bandwidth."""
    server, loop = urlsplit(endpoint), asyncio.new_event_loop()

    async def carry(source: asyncio.StreamReader, target: asyncio.StreamWriter) -> None:
        with suppress(ConnectionError):
            while data := await source.read(1 << 20):
                loop.call_later(round_trip / 2, target.write, data)
        loop.call_later(round_trip / 2, target.close)

    async def relay(asked: asyncio.StreamReader, answer: asyncio.StreamWriter) -> None:
        answered, ask = await asyncio.open_connection(server.hostname, server.port)
        await asyncio.gather(carry(asked, ask), carry(answered, answer))

    listening = loop.run_until_complete(asyncio.start_server(relay, "127.0.0.1", 0))
    Thread(target=loop.run_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{listening.sockets[0].getsockname()[1]}"
    finally:
        loop.call_soon_threadsafe(listening.close)
