from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue

from sinkui import server


def test_a_rerun_keeps_the_address_that_an_upload_is_waiting_for():
    server.keep_upload_answers()
    queue, answer = ForwardMsgQueue(), ForwardMsg()
    answer.file_urls_response.response_id = "second file"
    queue.enqueue(answer)
    queue.clear(retain_lifecycle_msgs=True)  # as a session does when its script starts
    assert queue.flush() == [answer]
