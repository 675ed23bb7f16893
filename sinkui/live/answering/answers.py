"""The one function that answers the player, whichever host carries its messages."""

import logging
from typing import assert_never

from sinkcore import InputError
from sinkui.live.answering import gif
from sinkui.live.answering.session import Session, Sessions
from sinkui.live.protocol import (
    Answer,
    DownloadRequest,
    Failed,
    GifRequest,
    Gone,
    MapRequest,
    PreviewRequest,
    ProbeRequest,
    Refused,
    Request,
    SliceRequest,
)

MOST_FRAMES = 40  # in one slice


def answer(sessions: Sessions, request: Request) -> Answer:
    """Answer a request. This may wait for a turn, so call it in a thread that can block."""
    try:
        session = sessions.find(request.token)
        return _answer(session, request) if session else Gone(gone=True)
    except InputError as refusal:
        return Refused(refused=str(refusal))
    except Exception as error:
        logging.getLogger(__name__).exception("A request of the player's failed.")
        return Failed(
            failed=f"Something went wrong in Sinkhorn Lab itself ({type(error).__name__}). "
            "The server's log has the details."
        )


def _answer(session: Session, request: Request) -> Answer:
    # These two go on even if the page has moved on to another run.
    if isinstance(request, DownloadRequest):
        return session.download(request)
    if isinstance(request, GifRequest):
        return gif.encode(request.pictures, request.milliseconds)

    if (handle := session.handle_for(request.token)) is None:
        return Gone(gone=True)
    match request:
        case SliceRequest():
            return handle.next_slice(request.run, request.have, request.want[:MOST_FRAMES])
        case PreviewRequest():
            return session.show_preview(handle, request.settings, request.clock, request.moving)
        case ProbeRequest():
            return handle.probe(request.frame, request.view, request.row, request.column)
        case MapRequest():
            if handle.setup is None:  # the page has not got that far
                return Gone(gone=True)
            return session.map.next_slice(handle.setup, request.id, request.have)
        case _:
            assert_never(request)
