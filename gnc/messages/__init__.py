"""Each packet and each record on the wire, stated once with its units and frames."""
