"""Where Streamlit drops something too soon, or too late. All of this uses its private names."""

import contextlib
import time
from typing import Any

from streamlit.runtime import forward_msg_queue, media_file_manager

DOWNLOAD_SECONDS = 30


def keep_upload_answers() -> None:
    """A rerun drops unsent messages. If one is an upload's address, that file is lost."""
    with contextlib.suppress(AttributeError):
        forward_msg_queue._LIFECYCLE_MSG_TYPES |= {"file_urls_response"}


class _TimedFile(media_file_manager.MediaFileMetadata):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._made = time.monotonic()

    @property
    def is_marked_for_delete(self) -> bool:
        return time.monotonic() - self._made > DOWNLOAD_SECONDS


def keep_downloads() -> None:
    """A file made on a click is deleted once any two scripts have ended, whoever's they are.
    In a class that is sooner than the browser can fetch it, so go by its age instead."""
    media_file_manager.MediaFileMetadata = _TimedFile  # type: ignore[misc]


def close_expired(storage: Any) -> None:
    """Streamlit drops a closed tab's session, and its uploads, only when it next looks. Even then
    it holds on to the last one to leave, until someone else connects."""
    for _, info in storage._cache.expire():
        info.session.shutdown()
        info.session.session_state.clear()
