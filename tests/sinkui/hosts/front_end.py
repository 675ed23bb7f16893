"""Asks a widget what the player would, through its traits."""

import base64
import io
import json

import pandas as pd


class FrontEnd:
    def __init__(self, watched):
        self.widget, self.count = watched._new_widget(), 0

    @property
    def page(self):
        return json.loads(self.widget.page)

    def ask(self, **message):
        self.count += 1
        text = json.dumps({"token": self.page["token"], **message})
        self.widget.request = {"id": self.count, "text": text}
        assert self.widget.answer["id"] == self.count
        parts = [self.widget.answer["text"]]
        while self.widget.answer["more"]:
            self.widget.request = {"id": self.count, "next": len(parts)}
            parts.append(self.widget.answer["text"])
        assert max(map(len, parts)) <= 500_000
        return json.loads("".join(parts))

    def commit(self, **texts):
        return self.ask(type="commit", at=self.count, texts=texts)

    def finish(self):
        """The last slice."""
        while True:
            answer = self.ask(type="slice", run=self.page["run"]["id"], have={}, want=[-1])
            if answer["complete"]:
                return answer

    def download(self, name):
        id = str(self.count)
        while "progress" in (answer := self.ask(type="download", id=id, name=name)):
            pass
        return base64.b64decode(answer["data"])

    def table(self, name):
        return pd.read_csv(io.BytesIO(self.download(name)))
