"""Tables in Horizons' layouts, written without the product's code."""

import json
from pathlib import Path

import erfa
import numpy as np

from ground.formats.heliocentric import read_heliocentric

AU, DAY, J2000 = 149_597_870_700.0, 86_400.0, 2_451_545.0
DAYS = 9649 + np.array([0, 1 / 24, 30, 200.5])  # from noon on 2 June 2026
UNITS = {"KM-S": (1e3, 1), "KM-D": (1e3, DAY), "AU-D": (AU, DAY)}
TILT = erfa.rx(np.radians(84381.448 / 3600), np.eye(3))
OLD = "ICRF/J2000.0\nCoordinate systm: "
PLANES = {
    "ICRF": np.eye(3),
    "Ecliptic of J2000.0": TILT,
    f"{OLD}Earth Mean Equator and Equinox of Reference Epoch": np.eye(3),
    f"{OLD}Ecliptic and Mean Equinox of Reference Epoch": TILT,
}
VECTORS = ["X", "Y", "Z", "VX", "VY", "VZ", "LT", "RG", "RR"]
ELEMENTS = ["EC", "QR", "IN", "OM", "W", "Tp", "N", "MA", "TA", "A", "AD", "PR"]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
RULE = "*" * 79
LOOK_ALIKE = """  EPOCH=  2458849.5 ! 2020-Jan-01.00 (TDB)
   EC= .5  QR= 2.5   TP= 2458240.5
   X= 1.0E+00  Y=-2.0E+00  Z=-1.0E+00
  VX= 9.0E-03 VY= 3.0E-03 VZ=-2.0E-04"""


def si(states):
    return AU * np.hstack([states["p"], states["v"] / DAY])


def turned(states, matrix):
    return (np.reshape(states, (-1, 2, 3)) @ matrix.T).reshape(-1, 6)


def in_eme2000(states):
    return turned(states, erfa.bp00(J2000, 0.0)[0])


def table(
    rows,
    days=DAYS,
    names=VECTORS,
    layout="labels",
    units="KM-S",
    frame="ICRF",
    centre="Sun (10)",
    target="99942 Apophis (2004 MN4)",
    scale="TDB",
    delta_t=False,
    gm="",
):
    def threes(words):
        return [" " + " ".join(words[i : i + 3]) for i in range(0, len(words), 3)]

    is_csv, body = layout in ("csv", "json"), []
    for day, row in zip(days, rows, strict=True):
        year, month, date, (hour, minute, second, part) = erfa.d2dtf("TT", 4, J2000, day)
        when = f"A.D. {year}-{MONTHS[month - 1]}-{date:02} {hour:02}:{minute:02}:{second:02}"
        jd, when, cells = f"{J2000 + day:.9f}", f"{when}.{part:04}", [f"{x: .15E}" for x in row]
        if is_csv:
            body.append(", ".join([jd, when, *["69.184889"] * delta_t, *cells]) + ",")
            continue
        if layout == "labels":
            cells = [f"{name:2}={cell}" for name, cell in zip(names, cells, strict=True)]
        body += [f"{jd} = {when} {scale} " + "[del_T=     69.184889 s]" * delta_t, *threes(cells)]
    columns = [f"JD{scale:3}", *threes(names)]
    if is_csv:
        cells = [f"JD{scale:3}", f"Calendar Date ({scale:3})", *["delta-T"] * delta_t, *names]
        columns = ["".join(f"{cell:>23}," for cell in cells)]
    lines = [
        RULE,
        f"Target body name: {target:31} {{source: JPL#1}}",
        f"Center body name: {centre:31} {{source: DE441}}",
        "Center-site name: BODY CENTER",
        *([f"Keplerian GM    : {gm}"] if gm else []),
        f"Output units    : {units}" + (", deg, Julian Day Number (Tp)" if gm else ""),
        "Output type     : GEOMETRIC " + ("osculating elements" if gm else "cartesian states"),
        f"Reference frame : {frame}",
        *[RULE, LOOK_ALIKE, RULE, *columns, RULE, "$$SOE", *body, "$$EOE", RULE],
        f"    JD{scale}    Julian Day Number\n      X      X-component of position\n",
    ]
    text = "\n".join(lines)
    signature = {"source": "NASA/JPL Horizons API", "version": "1.2"}
    return json.dumps({"signature": signature, "result": text}) if layout == "json" else text


def vectors(states, days=DAYS, units="KM-S", frame="ICRF", **more):
    """`states` are in the ICRF, in m and m/s."""
    length, time = UNITS[units]
    rows = turned(states, PLANES[frame]) / np.repeat([length, length / time], 3)
    return table(np.hstack([rows, np.ones((len(rows), 3))]), days, units=units, frame=frame, **more)


def saved(content):
    Path("path.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return Path("path.txt")


def read(content, wanted=None):
    return read_heliocentric(saved(content), wanted)


def assert_same(found, expected, metres=0.01, speed=1e-8):
    np.testing.assert_allclose(found[:, :3], expected[:, :3], rtol=0, atol=metres)
    np.testing.assert_allclose(found[:, 3:], expected[:, 3:], rtol=0, atol=speed)
