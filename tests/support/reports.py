"""What a report holds, read as a browser would parse it."""

import base64
import json
from html.parser import HTMLParser
from pathlib import Path

import numpy as np


class Report(HTMLParser):
    """`text` is what the reader sees, and `data` what the scripts draw, with its arrays decoded."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.data, self._attributes = [], "", None, {}
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self._attributes = dict(attributes)

    def handle_data(self, text):
        if self.cdata_elem is None:
            self.text += text
        elif self._attributes.get("id") == "data":
            self.data = json.loads(text, object_hook=_decoded)

    def curves(self, label):
        """Of the first panel with this label, by name."""
        for figure in self.data["figures"]:
            for number, heading in enumerate(figure["layout"]["annotations"], 1):
                if heading["text"] == f"<b>{label}</b>":
                    axis = f"y{number if number > 1 else ''}"
                    return {t["name"]: t for t in figure["data"] if t["yaxis"] == axis}
        raise KeyError(label)


def _decoded(value):
    if "bdata" not in value:
        return value
    numbers = np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).astype(float)
    return numbers.reshape(-1, 3) if value.get("isVectors") else numbers
