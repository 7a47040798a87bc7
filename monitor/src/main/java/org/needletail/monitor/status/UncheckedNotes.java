package org.needletail.monitor.status;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.needletail.monitor.HumanUnits;
import org.needletail.monitor.status.ClusterStatus.Copies;

/** Says what has not been checked, each in a sentence. While there is a note, nobody is told that all is well. */
final class UncheckedNotes {
    private final List<String> found = new ArrayList<>();

    List<String> all() {
        return found;
    }

    void add(String note) {
        found.add(note);
    }

    void servers(Collection<Probe> probes) {
        List<Probe> up = probes.stream().filter(Probe::isUp).toList();
        long foreign = up.stream().filter(probe -> !probe.ours()).count();
        long mute = up.stream().filter(probe -> probe.report() == null).count();
        long earlier = up.stream()
                .filter(probe -> probe.ours() && probe.running().isEmpty())
                .count();
        if (foreign > 0) {
            add("Not compared, and taken to be complete: the copies on " + HumanUnits.count(foreign, "server")
                    + " of Swift's");
        }
        if (mute > 0) {
            add("Not known: the devices and rings of " + HumanUnits.count(mute, "server")
                    + " without the recon filter");
        }
        if (earlier > 0) {
            add("Not known: what repair and audits have found on " + HumanUnits.count(earlier, "server")
                    + " of an earlier release");
        }
    }

    void proxies(List<ClusterStatus.Proxy> proxies) {
        if (proxies.isEmpty()) {
            add("Not known: the clocks and settings of proxies, since none has reported");
        }
        proxies.stream()
                .filter(proxy -> !proxy.reports())
                .forEach(proxy ->
                        add("Proxy " + proxy.name() + " has not reported for " + HumanUnits.span(proxy.age())));
    }

    void rings(List<Copies> rings) {
        List<String> unrepaired = rings.stream()
                .filter(ring ->
                        ring.compared() < ring.partitions() && ring.sync().unreported() > 0)
                .map(Copies::name)
                .toList();
        if (!unrepaired.isEmpty()) {
            add("Not compared in full, since repair has not yet been through every device: "
                    + String.join(", ", unrepaired));
        }
        if (rings.stream().anyMatch(ring -> ring.serving().consistency().equals("mixed"))) {
            add(
                    "Consistency is eventual, and If-Match on a write is refused, while some server is Swift's or an earlier release's");
        }
        for (Copies ring : rings) {
            ClusterStatus.Sync sync = ring.sync();

            if (sync.neverSynced() > 0 && !unrepaired.contains(ring.name())) {
                add(ring.name() + ": repair has yet to sync " + HumanUnits.count(sync.neverSynced(), "device")
                        + " for the first time, and tombstones are kept until then");
            }
            if (sync.handoffs() > 0) {
                add(ring.name()
                        + ": repair left copies on handoffs, and it is not known whether the primaries have them");
            }
            if (ring.unexamined() > 0) {
                add(ring.name() + ": it is not known which copies are the newer in "
                        + HumanUnits.count(ring.unexamined(), "partition") + ", so the worst may have less to spare");
            }
        }
    }

    void audit(ClusterStatus.Audit audit) {
        if (audit.checkedAt() == null) {
            add(
                    "Not known: whether every listed object can be read, since the listing auditor has not reported on every listing");
        } else if (audit.undecided() > 0) {
            add(
                    "Not known: whether some listed objects can be read, since a server or a database did not answer in the listing auditor's last round");
        }
    }
}
