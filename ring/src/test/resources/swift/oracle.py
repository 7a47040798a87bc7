"""Asks real Swift about rings and builders, for the tests to compare with.

`oracle.py fixtures DIR` wrote the other files in this folder.
"""
import itertools
import pickle
import sys
from collections.abc import Iterator

from swift.common import utils
from swift.common.ring import Ring, RingBuilder


def lookup_lines(ring_file: str) -> Iterator[str]:
    """For up to 64 partitions: its number, its primaries' ids and its handoffs' ids."""
    utils.HASH_PATH_SUFFIX = b"unused"
    ring = Ring(ring_file)
    for part in range(0, ring.partition_count, max(1, ring.partition_count // 64)):
        primaries = [node["id"] for node in ring.get_part_nodes(part)]
        handoffs = [node["id"] for node in ring.get_more_nodes(part)]
        yield f"{part} {primaries} {handoffs}"


def lookups(ring_file: str) -> None:
    print("\n".join(lookup_lines(ring_file)))


def judge(builder_file: str) -> None:
    """Validates a builder and its cached figures, and prints its balance, dispersion and required overload."""
    builder = RingBuilder.load(builder_file)
    usage, _ = builder.validate(stats=True)
    assert all(dev["parts"] == usage[dev["id"]] for dev in builder.devs if dev)
    cached = builder._dispersion_graph
    builder._build_dispersion_graph()
    assert cached == builder._dispersion_graph or builder.replicas % 1
    print(builder.get_balance(), builder.dispersion, builder.get_required_overload())


def rebalance(builder_file: str) -> None:
    builder = RingBuilder.load(builder_file)
    builder.rebalance(seed=1)
    builder.save(builder_file)


def fixtures(folder: str) -> None:
    builder = RingBuilder(6, 3.25, 1)
    for region, zone, server, disk in itertools.product((1, 2), (1, 2, 3), (1, 2), ("sda", "sdb")):
        builder.add_dev({"region": region, "zone": zone, "ip": f"10.{region}.{zone}.{server}", "port": 6200,
                         "device": disk, "weight": 100 * server})
    builder.devs[0].update(replication_ip="fd00::1", replication_port=6300, meta="caf\u00e9", rack="top")
    builder.remove_dev(3)
    builder.set_dev_weight(4, 0.0)
    builder.rebalance(seed=1)
    builder.get_ring().save(f"{folder}/object.ring.gz")
    builder.save(f"{folder}/object.builder")
    builder = RingBuilder.load(f"{folder}/object.builder")  # Fills in the replication addresses, as any command does.
    with open(f"{folder}/object.builder", "wb") as file:
        pickle.dump({**builder.to_dict(), "owner": "storage"}, file, protocol=2)
    with open(f"{folder}/object.lookups", "w") as text:
        text.writelines(line + "\n" for line in lookup_lines(f"{folder}/object.ring.gz"))


if __name__ == "__main__":
    {"lookups": lookups, "judge": judge, "rebalance": rebalance, "fixtures": fixtures}[sys.argv[1]](sys.argv[2])
