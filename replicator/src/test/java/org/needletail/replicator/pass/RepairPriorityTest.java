package org.needletail.replicator.pass;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.needletail.common.conf.ErasureScheme;
import org.needletail.common.conf.Policy;
import org.needletail.diskfile.DiskFormat;
import org.needletail.diskfile.ObjectGuard;
import org.needletail.diskfile.PartitionSummary;
import org.needletail.diskfile.ReclaimTimes;
import org.needletail.diskfile.swift.SwiftDiskFormat;
import org.needletail.object.replication.SyncStatus;

class RepairPriorityTest {
    private static final DiskFormat FORMAT = new SwiftDiskFormat(
            new DiskFormat.Setup(null, null, null, new ReclaimTimes(null, null), null, ObjectGuard.NONE, null, null));

    private static LocalPartition holding(int data, int parity, int position, SyncStatus... others) {
        var policy = new Policy(
                1, List.of("ec"), true, false, Optional.of(new ErasureScheme("isa_l_rs_cauchy", data, parity, 1024)));
        Map<Integer, SyncStatus> standings = new HashMap<>();
        IntStream.range(0, others.length).forEach(i -> standings.put(i + 1, others[i]));
        return new LocalPartition(
                FORMAT.partition(null, policy, 0),
                Collections.nCopies(data + parity, null),
                position,
                position,
                new PartitionSummary(Map.of(), "", null),
                standings);
    }

    @Test
    void partitionsNearestToLossComeFirst() {
        List<LocalPartition> expected = List.of(
                holding(4, 2, 0, SyncStatus.EMPTY, SyncStatus.DOWN),
                holding(4, 2, -1, SyncStatus.EMPTY),
                holding(4, 2, 0, SyncStatus.FAILED),
                holding(10, 4, 0, SyncStatus.EMPTY, SyncStatus.EMPTY, SyncStatus.DIFFERENT, SyncStatus.DIFFERENT),
                holding(4, 2, 0, SyncStatus.DIFFERENT));

        assertThat(expected.stream().map(LocalPartition::urgency).toList())
                .isSorted()
                .doesNotHaveDuplicates();
    }
}
