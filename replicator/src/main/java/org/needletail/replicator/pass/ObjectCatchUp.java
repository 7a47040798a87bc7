package org.needletail.replicator.pass;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.needletail.cluster.wire.Target;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.Partition;
import org.needletail.diskfile.SuffixHashes;
import org.needletail.node.disk.Disk;
import org.needletail.node.voting.Standing;
import org.needletail.object.server.PromiseFiles;
import org.needletail.object.store.ObjectStore;
import org.needletail.replicator.ssync.PeerClient;
import org.needletail.replicator.voting.CatchUp;
import org.needletail.ring.Device;

/** Compares a partition of objects with another primary's, by the hashes of its suffixes. */
record ObjectCatchUp(ObjectStore store, Policy policy, RepairStrategy strategy, PeerClient peers)
        implements CatchUp.Comparison {
    /** A suffix that is being written to may differ at one look, but hardly at each. */
    private static final int LOOKS = 3;

    @Override
    public Optional<Standing> standingIfMatched(Disk disk, List<Device> primaries, int own, int other, int number)
            throws IOException {
        Target target = Target.forReplication(primaries.get(other), number);
        Partition partition = store.partition(disk, policy, number);
        try {
            // Before the data, since a promise goes only once its write is stored.
            PeerClient.Promises promises = peers.promisesOf(target, policy);
            if (!peers.matchesNow(partition, strategy.indexAt(own), target, strategy.indexAt(other))
                    && lacksSomething(partition, target)) {
                return Optional.empty();
            }
            for (String name : promises.names()) {
                disk.run(() -> PromiseFiles.adopt(disk, name));
            }
            return Optional.ofNullable(promises.standing());
        } catch (PeerClient.Refusal refusal) {
            return Optional.empty();
        }
    }

    private boolean lacksSomething(Partition partition, Target target) throws IOException {
        Predicate<String> isOpen = _ -> true;
        for (int look = 0; look < LOOKS; look++) {
            SuffixHashes theirs = peers.hashesOf(target, policy).orElseThrow(() -> new PeerClient.Refusal(507));
            Set<String> differing = theirs.committedOtherwiseIn(partition.disk().call(partition::hashes)).stream()
                    .filter(isOpen)
                    .collect(Collectors.toSet());
            if (differing.isEmpty()) {
                return false;
            }
            isOpen = differing::contains;
        }
        return true;
    }
}
