"""Answers one request a line with PyECLib. Fields are tab-separated, and bytes are in hex.

encode TYPE K M CHECKSUM SEGMENT       -> the fragments
decode TYPE K M CHECKSUM FRAGMENT...   -> the segment, once every header and checksum has passed
"""

import sys

from pyeclib.ec_iface import ECDriver


def answer(request: str) -> list[bytes]:
    verb, ec_type, k, m, checksum, *fields = request.split("\t")
    driver = ECDriver(ec_type=ec_type, k=int(k), m=int(m), chksum_type=checksum)
    values = [bytes.fromhex(field) for field in fields]
    if verb == "encode":
        return driver.encode(values[0])
    for fragment in values:
        if driver.get_metadata(fragment, formatted=True)["chksum_mismatch"]:
            raise ValueError("A fragment fails its checksum")
    return [driver.decode(values, force_metadata_checks=True)]


for line in sys.stdin:
    print("\t".join(value.hex() for value in answer(line.rstrip("\n"))), flush=True)
