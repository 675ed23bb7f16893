import time
from unittest.mock import Mock

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue
from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage
from streamlit.runtime.memory_session_storage import MemorySessionStorage

from sinkui import workarounds


def test_a_rerun_keeps_the_address_that_an_upload_is_waiting_for():
    workarounds.keep_upload_answers()
    queue, answer = ForwardMsgQueue(), ForwardMsg()
    answer.file_urls_response.response_id = "second file"
    queue.enqueue(answer)
    queue.clear(retain_lifecycle_msgs=True)  # as a session does when its script starts
    assert queue.flush() == [answer]


def test_a_closed_session_is_emptied_once_it_has_expired():
    sessions = {}
    for seconds in 0.01, 600:
        storage, info = MemorySessionStorage(ttl_seconds=seconds), Mock()
        info.session.session_state = {"upload": b"a photo"}
        storage.save(info)
        time.sleep(0.05)
        workarounds.close_expired(storage)
        sessions[seconds] = info.session
    assert sessions[0.01].shutdown.called and not sessions[0.01].session_state
    assert not sessions[600].shutdown.called and sessions[600].session_state


def test_a_download_outlasts_other_peoples_scripts_but_not_its_time(monkeypatch):
    workarounds.keep_downloads()
    files = MediaFileManager(MemoryMediaFileStorage("/media"))
    url = files.execute_deferred(files.add_deferred(lambda: b"a plan", "text/csv", "button"))
    name = url.removeprefix("/media/")
    for _ in range(5):
        files.remove_orphaned_files()  # as every script does when it ends
    assert files.read_file(name).content == b"a plan"
    monkeypatch.setattr(workarounds, "DOWNLOAD_SECONDS", -1)
    files.remove_orphaned_files()
    assert files.read_file(name) is None
