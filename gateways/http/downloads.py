"""Files that are sent a page at a time, with trading let in between pages."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator

from fastapi.responses import StreamingResponse


def download(name: str, media_type: str, pages: Iterator[bytes]) -> StreamingResponse:
    async def paced() -> AsyncIterator[bytes]:
        for page in pages:
            yield page
            await asyncio.sleep(0)

    portable = re.sub(r"[^A-Za-z0-9_.-]", "_", name)
    return StreamingResponse(paced(), 200, {"Content-Disposition": f'attachment; filename="{portable}"'}, media_type)
