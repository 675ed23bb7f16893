import time
from unittest.mock import Mock

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue
from streamlit.runtime.memory_session_storage import MemorySessionStorage

from sinkui import server


def test_a_rerun_keeps_the_address_that_an_upload_is_waiting_for():
    server.keep_upload_answers()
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
        server.close_expired(storage)
        sessions[seconds] = info.session
    assert sessions[0.01].shutdown.called and not sessions[0.01].session_state
    assert not sessions[600].shutdown.called and sessions[600].session_state
